"""Compiles the kernel afresh, and looks for vector instructions in each hot loop."""

import os
import re
import tempfile
import time

# Packed arithmetic, on x86 and on ARM.
PACKED = re.compile(
    r"^\s*(v?(add|sub|mul|sqrt|fmadd\d+)p[sd]|v?p(add|mul)\w+|\w+(\.|\sv\d+\.)(2d|4s))\b", re.M
)


def main() -> None:
    import fracsolver as fs
    from fracsolver._kernel.depth import polygon, shapes
    from fracsolver._kernel.plain import step as ball
    from fracsolver._kernel.random import directions, draws, tables

    started = time.process_time()
    fs.warm_up()
    print(f"Packed instructions in the kernel, compiled in {time.process_time() - started:.0f} s")
    loops = {
        "random words": draws.draw,
        "quantile tables": tables.sample,
        "r^α": tables.look_up,
        "directions in the plane": directions.circle_points,
        "directions in space": directions.normal_pairs,
        "the move": ball._move,
        "depth in a ball": shapes.ball_depth,
        "depth in a box": shapes.box_depth,
        "depth in a polygon": polygon.small_polygon_depth,
    }
    for name, loop in loops.items():
        count = len(PACKED.findall(loop.inspect_asm(loop.signatures[0])))
        print(f"  {name:<44}{count:7d}{'' if count else '  MISSED'}")


if __name__ == "__main__":
    # Numba shows no code for what it has loaded from its cache.
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        main()
