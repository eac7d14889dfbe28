"""Pairs brackets, and decides which bars open an absolute value and which close one."""

from .errors import error_at
from .tokens import MAX_NESTING, TOO_DEEP, Token

_MAX_BAR_DEPTH = 8
_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_ENDS_OPERAND = {"number", "name", ")", "‖"}
_CONDITIONS = {"<", "<=", ">", ">=", "==", "!=", "and", "or", "not", "~"}


def paired(text: str, tokens: list[Token]) -> list[Token]:
    """The tokens with each bar turned into "|(", ")|" or, between conditions, "or"."""
    tokens = list(tokens)
    openings: list[int] = []
    bars: list[list[int]] = [[]]  # of each open bracket, and of the formula itself
    is_condition = [False]
    condition_ends = set()
    for index, token in enumerate(tokens):
        if token.kind == "(":
            if len(openings) == MAX_NESTING:
                raise error_at(text, token.position, TOO_DEEP)
            openings.append(index)
            bars.append([])
            is_condition.append(False)
        elif token.kind == ")":
            if not openings:
                cause = f"This {token.text} closes nothing. Remove it or add its opening bracket."
                raise error_at(text, token.position, cause)
            if token.text != (partner := _PARTNERS[tokens[openings.pop()].text]):
                raise error_at(text, token.position, f"The brackets do not match: write {partner}.")
            _pair_bars(text, tokens, bars.pop())
            if is_condition.pop():
                condition_ends.add(index)
        elif token.kind in _CONDITIONS:
            is_condition[-1] = True
        elif token.kind == "|":
            after_condition = index - 1 in condition_ends and len(bars[-1]) % 2 == 0
            if after_condition and tokens[index + 1].kind in ("(", "~"):
                tokens[index] = token._replace(kind="or")
                is_condition[-1] = True
            else:
                bars[-1].append(index)
    if openings:
        token = tokens[openings[-1]]
        cause = f"This {token.text} is never closed. Add the missing {_PARTNERS[token.text]}."
        raise error_at(text, token.position, cause)
    _pair_bars(text, tokens, bars[0])
    return tokens


def _pair_bars(text: str, tokens: list[Token], bars: list[int]) -> None:
    """Choose the most natural of all balanced readings, and refuse a tie.

    Closing whenever possible would read |2|x| - 1| as |2| x |-1|.
    """
    # (depth, whether the last bar closed) → (how unnatural, whether tied, the roles as bits)
    readings = {(0, False): (0, False, 0)}
    for index in bars:
        bar, after = tokens[index], tokens[index + 1]
        before = tokens[index - 1].kind
        opening_oddness = 2 * (after.kind in ("+", "-")) + after.spaced
        extended: dict[tuple[int, bool], tuple[int, bool, int]] = {}
        for (depth, closed), (oddness, tied, roles) in readings.items():
            choices = []
            if depth < _MAX_BAR_DEPTH and after.kind not in ("*", "/", "^", ",", *_CONDITIONS):
                doubled = before == "|" and not closed
                choices.append(((depth + 1, False), oddness + opening_oddness + doubled))
            if depth > 0 and (before in _ENDS_OPERAND or (before == "|" and closed)):
                choices.append(((depth - 1, True), oddness + bar.spaced))
            for state, total in choices:
                if state not in extended or total < extended[state][0]:
                    extended[state] = (total, tied, 2 * roles + state[1])
                elif total == extended[state][0]:
                    extended[state] = (total, True, 0)
        readings = extended
    if not bars:
        return
    place = tokens[bars[0]].position
    if (0, True) not in readings:
        cause = (
            f"The bars | do not pair up, or nest more than {_MAX_BAR_DEPTH} deep. "
            "Write |t| or abs(t), and join conditions with 'or'."
        )
        raise error_at(text, place, cause)
    _, tied, roles = readings[0, True]
    if tied:
        raise error_at(text, place, "It is ambiguous how these bars pair up. Write abs(…).")
    for shift, index in enumerate(reversed(bars)):
        tokens[index] = tokens[index]._replace(kind=")|" if roles >> shift & 1 else "|(")
