"""Records the README's pictures from the real program, through a pseudo-terminal.

usage: cargo build --release && python3 assets/record.py
Needs the packages in assets/requirements.txt, and the DejaVu fonts.
"""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time
from collections.abc import Iterator
from pathlib import Path

import pyte
from PIL import Image, ImageDraw, ImageFont

ASSETS = Path(__file__).resolve().parent
COLUMNS, LINES = 120, 36
CELL_WIDTH, CELL_HEIGHT = 9, 18
BACKGROUND, FOREGROUND = "#14161b", "#dcdfe4"
FRAME_SECONDS = 0.2
FONTS = {bold: ImageFont.truetype(f"DejaVuSansMono{'-Bold' * bold}.ttf", 15) for bold in (False, True)}
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]
BLOCKS = {"█": (0.0, 1.0), "▀": (0.0, 0.5), "▄": (0.5, 1.0)}

# Keys to press, and how many seconds to watch after them.
Script = list[tuple[str, float]]
TOUR: Script = [("", 8), ("", 2), ("4z", 1.5), ("\x1b[C" * 5, 1.5), ("z1jji", 2.5), ("\x1b", 0.4), ("2R", 6), ("", 1)]


def colour(name: str, default: str) -> str:
    if name == "default":
        return default
    return f"#{name}" if all(digit in "0123456789abcdef" for digit in name) else name.removeprefix("bright")


def render(screen: pyte.Screen) -> Image.Image:
    image = Image.new("RGB", (screen.columns * CELL_WIDTH, screen.lines * CELL_HEIGHT), BACKGROUND)
    draw = ImageDraw.Draw(image)
    for line in range(screen.lines):
        for column in range(screen.columns):
            cell = screen.buffer[line][column]
            ink, paper = colour(cell.fg, FOREGROUND), colour(cell.bg, BACKGROUND)
            if cell.reverse:
                ink, paper = paper, ink
            x, y = column * CELL_WIDTH, line * CELL_HEIGHT
            draw.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), fill=paper)
            if "\u2800" <= cell.data <= "\u28ff":
                # The monospaced font has no braille, so the dots are drawn as terminals do.
                for bit, (across, down) in enumerate(BRAILLE_DOTS):
                    if ord(cell.data) >> bit & 1:
                        left, top = x + 1 + across * 4.5, y + 1 + down * 4.5
                        draw.rectangle((left, top, left + 1.5, top + 1.5), fill=ink)
            elif cell.data in BLOCKS:
                start, end = BLOCKS[cell.data]
                draw.rectangle((x, y + start * CELL_HEIGHT, x + CELL_WIDTH - 1, y + end * CELL_HEIGHT - 1), fill=ink)
            else:
                draw.text((x, y), cell.data, font=FONTS[cell.bold], fill=ink)
    return image


def record(scenario: str, script: Script) -> list[bytes]:
    """The program's output, cut into frames of equal duration."""
    controller, terminal = pty.openpty()
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("HHHH", LINES, COLUMNS, 0, 0))
    command = [str(ASSETS.parent / "target/release/optop"), scenario, "--colors", "true"]
    with subprocess.Popen(command, stdin=terminal, stdout=terminal, start_new_session=True) as program:
        chunks = []
        for keys, seconds in script:
            os.write(controller, keys.encode())
            for _ in range(round(seconds / FRAME_SECONDS)):
                end, chunk = time.monotonic() + FRAME_SECONDS, b""
                while select.select([controller], [], [], max(end - time.monotonic(), 0.005))[0]:
                    chunk += os.read(controller, 1 << 16)
                chunks.append(chunk)
        program.terminate()
    return chunks


def frames(chunks: list[bytes]) -> Iterator[Image.Image]:
    screen = pyte.Screen(COLUMNS, LINES)
    stream = pyte.ByteStream(screen)
    for chunk in chunks:
        stream.feed(chunk)
        yield render(screen)


def main() -> None:
    pictures = list(frames(record("dense-constraints", TOUR)))
    still = pictures[round(TOUR[0][1] / FRAME_SECONDS)]
    still.save(ASSETS / "dashboard.png", optimize=True)
    # With one palette for all, a frame stores only what has changed.
    samples = Image.new("RGB", (still.width, 2 * still.height))
    samples.paste(still)
    samples.paste(pictures[-1], (0, still.height))
    palette = samples.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures)
    first.save(ASSETS / "tour.gif", save_all=True, append_images=rest, duration=1000 * FRAME_SECONDS, loop=0)


if __name__ == "__main__":
    main()
