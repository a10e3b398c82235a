"""The training list and the scoring list, with each picture's author and licence."""

from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import distribution
from pathlib import Path

from . import rendered
from .picture import Picture, Pixels, read_pixels
from .wallpapers import wallpaper

type Credits = tuple[tuple[str, str, str], ...]  # file, author, licence

UNRESTRICTED = "no known copyright restrictions"
UNSTATED = "not stated; distributed with scikit-image"

SCORING_PHOTOS: Credits = (
    ("camera.png", "Lav Varshney", "CC0-1.0"),
    ("chelsea.png", "Stefan van der Walt", "CC0-1.0"),
    ("coffee.png", "Rachel Michetti", "CC0-1.0"),
    ("coins.png", "Brooklyn Museum", UNRESTRICTED),
    ("motorcycle_left.png", "Middlebury 2014 stereo data (Scharstein et al.)", UNSTATED),
    ("page.png", "not stated", UNSTATED),
)
SCORING_SEEDS = {rendered.cel: [100], rendered.lines: [101], rendered.text: [102]}

TRAINING_PHOTOS: Credits = (
    ("astronaut.png", "NASA", "public domain"),
    ("brick.png", "CC0Textures", "CC0-1.0"),
    ("grass.png", "linolafett", "CC0-1.0"),
    ("gravel.png", "CC0Textures", "CC0-1.0"),
    ("ihc.png", "Center for Microscopy and Molecular Imaging", UNRESTRICTED),
    ("rocket.jpg", "SpaceX", "public domain"),
    ("text.png", "Wikipedia (File:Corner.png)", "public domain"),
)
TRAINING_SEEDS = {rendered.cel: range(6), rendered.lines: range(6, 9), rendered.text: range(9, 12)}

# By Debian package and place in it. The credits are from each package's copyright file, and for
# Plasma from each picture's metadata.json.
TRAINING_WALLPAPERS: dict[tuple[str, str], Credits] = {
    ("lomiri-wallpapers-16.04", "usr/share/backgrounds/{}.jpg"): (
        ("Bridge_by_Sander_Klootwijk", "Sander Klootwijk", "CC-BY-SA-4.0"),
        ("Dragonfly_by_Bolly", "Bolly", "CC-BY-SA-4.0"),
        ("Picture_0B_by_freespace", "Trevor (Freespace)", "CC-BY-4.0"),
        ("Picture_1A_by_freespace", "Trevor (Freespace)", "CC-BY-4.0"),
        ("Wine_by_Jakkub_Mede", "Jakub Mede", "CC-BY-4.0"),
        ("aitzgorri_by_Aitzol_Berasategi", "Aitzol Berasategi", "CC-BY-4.0"),
        ("friends_by_Aitzol_Berasategi", "Aitzol Berasategi", "CC-BY-4.0"),
        ("life_by_Aitzol_Berasategi", "Aitzol Berasategi", "CC-BY-4.0"),
        ("picosdeeuropa_by_Aitzol_Berasategi", "Aitzol Berasategi", "CC-BY-4.0"),
        ("sunset_by_Aitzol_Berasategi", "Aitzol Berasategi", "CC-BY-4.0"),
        ("free_by_Peter_Nerlich", "Peter Nerlich", "CC-BY-SA-4.0"),
        ("greentock_by_Peter_Nerlich", "Peter Nerlich", "CC-BY-SA-4.0"),
        ("seeding_by_Clements_Engelhardt", "Clemens Engelhardt", "CC0-1.0"),
    ),
    ("lomiri-wallpapers-20.04", "usr/share/backgrounds/{}.jpg"): (
        ("Kleiber_by_Lukas_Baubkus", "Lukas Baubkus", "CC-BY-SA-3.0"),
    ),
    ("mate-backgrounds", "usr/share/backgrounds/mate/nature/{}.jpg"): (
        ("Aqua", "Charles Barbin", "GPL-2.0-or-later"),
        ("Blinds", "Lennart Poettering, Andrea Cimitan", "GPL-2.0-or-later"),
        ("Dune", "Marco Cogoni, Hylke Bons", "GPL-2.0-or-later"),
        ("FreshFlower", "Jens Ansorg", "GPL-2.0-or-later"),
        ("Garden", "Charles Barbin", "GPL-2.0-or-later"),
        ("GreenMeadow", "Timothy Schellhase, Lapo Calamandrei", "GPL-2.0-or-later"),
        ("LadyBird", "Charles Barbin", "GPL-2.0-or-later"),
        ("RainDrops", "blackcombwhistler07", "GPL-2.0-or-later"),
        ("TwoWings", "Charles Barbin, Hylke Bons", "GPL-2.0-or-later"),
        ("Wood", "Jean-François Fortin Tam", "GPL-2.0-or-later"),
        ("YellowFlower", "Charles Barbin", "GPL-2.0-or-later"),
    ),
    ("plasma-workspace-wallpapers", "usr/share/wallpapers/{}/contents/images/2560x1600.jpg"): (
        ("BytheWater", "Maciej Wiklo", "LGPL-3.0"),
        ("ColdRipple", "Risto Saukonpää", "LGPL-3.0"),
        ("ColorfulCups", "Dmitri Popov", "LGPL-3.0"),
        ("EveningGlow", "Ian Hex", "LGPL-3.0"),
        ("FallenLeaf", "Martin Klapetek", "LGPL-3.0"),
        ("Grey", "Sigi Sagi", "LGPL-3.0"),
        ("Kite", "Risto Saukonpää", "LGPL-3.0"),
        ("OneStandsOut", "Risto Saukonpää", "LGPL-3.0"),
        ("Path", "Risto Saukonpää", "LGPL-3.0"),
        ("summer_1am", "Risto Saukonpää", "LGPL-3.0"),
    ),
}


@cache
def _bundled(file: str, author: str, licence: str) -> Picture:
    path = Path(str(distribution("scikit-image").locate_file(f"skimage/data/{file}")))
    return Picture(path.stem, author, licence, "photo", partial(read_pixels, path))


@cache
def _drawn(draw: Callable[[int], Pixels], seed: int) -> Picture:
    return Picture(f"{draw.__name__}-{seed}", "vsupscale", "MIT", "art", partial(draw, seed))


def scoring_pictures() -> list[Picture]:
    """Never fit or train on these. None needs a download."""
    return [
        *(_bundled(*credit) for credit in SCORING_PHOTOS),
        *(_drawn(draw, seed) for draw, seeds in SCORING_SEEDS.items() for seed in seeds),
    ]


def training_pictures(download: bool = True) -> list[Picture]:
    """With `download` off, only scikit-image's photos and the drawings."""
    wallpapers = [
        Picture(name, author, licence, "photo", partial(wallpaper, package, place.format(name)))
        for (package, place), credits in TRAINING_WALLPAPERS.items()
        for name, author, licence in credits
    ]
    return [
        *(_bundled(*credit) for credit in TRAINING_PHOTOS),
        *(_drawn(draw, seed) for draw, seeds in TRAINING_SEEDS.items() for seed in seeds),
        *(wallpapers if download else ()),
    ]
