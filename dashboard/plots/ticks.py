"""Ticks for small plots. On a short logarithmic axis, Bokeh's own would be evenly spaced."""

from typing import Any

from bokeh import models

_TICKS = """
const [low, high] = [cb_data.start, cb_data.end].map(Math.log10).sort((a, b) => a - b)
if (!isFinite(high - low)) return []
const stride = Math.max(1, Math.ceil((high - low) / 5))
const digits = high - low > 1.9 ? [1] : high - low > 0.6 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 8]
const ticks = []
for (let power = stride * Math.floor(low / stride); power <= high; power += stride) {
  ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)))
}
const shown = ticks.filter((tick) => 10 ** low <= tick && tick <= 10 ** high)
if (shown.length > 1) return shown
// Too short for two round numbers, the axis is nearly an even one.
const step = Number(((10 ** high - 10 ** low) / 4).toPrecision(1))
const first = Math.ceil(10 ** low / step)
const even = [0, 1, 2, 3, 4].map((i) => Number(((first + i) * step).toPrecision(12)))
return [...new Set(even)].filter((tick) => tick <= 10 ** high)
"""
_LABEL = """
if (ticks.every((each) => 1e-3 <= each && each <= 1e4)) return String(tick)
const [digit, power] = tick.toExponential().split("e").map(Number)
const raised = [...String(power)].map((sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻").join("")
return `${digit === 1 ? "" : `${digit}·`}10${raised}`
"""


def tidy_axes(figure: Any) -> None:
    for axis in figure.axis:
        if isinstance(axis, models.LogAxis):
            axis.ticker = models.CustomJSTicker(major_code=_TICKS)
            axis.formatter = models.CustomJSTickFormatter(code=_LABEL)
        else:
            axis.ticker.desired_num_ticks = 4
