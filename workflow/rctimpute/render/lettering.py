"""The fonts that can set a user's labels, and stand-ins for the characters that none has."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL = Path(matplotlib.get_data_path(), "fonts/ttf/DejaVuSans.ttf")
_MOST_LISTED = 6


@dataclass(frozen=True)
class Lettering:
    fonts: dict[str, Path]  # by family, in the order in which they are tried
    missing: str

    def legible(self, text: str) -> str:
        """Empty boxes would make two labels look alike, so a code point stands in, as in R."""
        return text.translate({ord(each): _stand_in(each) for each in self.missing})

    @property
    def notice(self) -> str:
        if not self.missing:
            return ""
        listed = " ".join(map(_stand_in, self.missing[:_MOST_LISTED]))
        more = len(self.missing) - _MOST_LISTED
        return (
            "No font here has a glyph for some characters of the labels, so their code points "
            f"stand in: {listed}{f' and {more} more' if more > 0 else ''}. Install a font that has "
            "them, such as one of the Noto family, or change the labels."
        )


def _stand_in(character: str) -> str:
    return f"<U+{ord(character):04X}>"


@cache
def _glyphs(path: Path) -> tuple[str, frozenset[str]]:
    font = FT2Font(str(path))
    usable = font.scalable and not font.family_name.startswith(("Last Resort", ".LastResort"))
    return font.family_name, frozenset(map(chr, font.get_charmap()) if usable else ())


def lettering(text: str) -> Lettering:
    """The machine's own fonts are searched only if they are needed, so most output is alike."""
    family, glyphs = _glyphs(USUAL)
    fonts, lacking = {family: USUAL}, set(text) - glyphs - set("\n\r\t")
    for path in _installed() if lacking else ():
        try:
            family, glyphs = _glyphs(path)
        except (OSError, RuntimeError):  # A damaged font is as good as none.
            continue
        if family not in fonts and (found := set(filter(str.isprintable, lacking)) & glyphs):
            font_manager.fontManager.addfont(path)  # Its own list may be older than the font.
            fonts[family] = path
            lacking -= found
        if not lacking:
            break
    return Lettering(fonts, "".join(sorted(lacking)))


def _installed() -> list[Path]:
    """A family's upright face goes before its others."""
    paths = map(Path, font_manager.findSystemFonts())
    return sorted(
        paths, key=lambda path: ("regular" not in path.stem.lower(), len(path.stem), path)
    )
