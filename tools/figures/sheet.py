"""Lays a figure's crops out in a grid, with labels and credits."""

from PIL import Image, ImageDraw, ImageFont

from .crops import Figure, Subject, crops_of

GAP, FONT_SIZE, LINE = 4, 15, 22
BACKGROUND = (24, 24, 24)


def _credit(subject: Subject) -> str:
    picture = subject.picture
    kind = "Film" if subject.neighbours else "Photo" if picture.kind == "photo" else "Drawing"
    return f"{subject.title}. {kind}: {picture.author}, {picture.licence}"


def _caption(figure: Figure) -> str:
    made = "Reduced with Catmull-Rom, then enlarged" if figure.round_trip else "Enlarged"
    shown = f"; pixels shown {figure.zoom}x" if figure.zoom > 1 else ""
    return f"{made} {figure.factor}x{shown}"


def draw(figure: Figure) -> Image.Image:
    rows = [crops_of(subject, figure) for subject in figure.subjects]
    width, height = (side * figure.zoom for side in figure.crop)
    lefts = [GAP + column * (width + GAP) for column in range(len(rows[0]))]
    size = lefts[-1] + width + GAP, len(rows) * (height + LINE) + 2 * LINE
    sheet = Image.new("RGB", size, BACKGROUND)
    pen = ImageDraw.Draw(sheet)
    font = ImageFont.load_default(FONT_SIZE)

    for left, label in zip(lefts, rows[0], strict=True):
        pen.text((left, 2), label, "white", font)
    top = LINE
    for subject, row in zip(figure.subjects, rows, strict=True):
        for left, crop in zip(lefts, row.values(), strict=True):
            sheet.paste(crop.resize((width, height), Image.Resampling.NEAREST), (left, top))
        pen.text((GAP, top + height + 1), _credit(subject), "silver", font)
        top += height + LINE
    pen.text((GAP, top), _caption(figure), "silver", font)
    return sheet if figure.colour else sheet.convert("L")
