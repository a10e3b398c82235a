import pytest
from PIL import Image

from tools.benchmark import __main__ as command
from tools.benchmark.page import sections_in, table, tables_in
from tools.benchmark.plot import plot
from tools.benchmark.summary import END, START


@pytest.fixture
def page(tmp_path, monkeypatch):
    """A page of two sections, each of which says how many were measured before it."""
    counts = iter(range(10))

    def measure(run):
        (run.docs / "figure.png").parent.mkdir(exist_ok=True)
        (run.docs / "figure.png").touch()
        yield f"Number {next(counts)}"

    monkeypatch.setattr(command, "SECTIONS", {"a": ("A", measure), "b": ("B", measure)})
    monkeypatch.setattr(command, "FOR_USERS", {"a", "b"})
    return tmp_path / "docs" / "benchmarks.md"


def test_only_renews_the_named_sections_and_keeps_the_order(page):
    command.main(["--only", "b"], page)
    command.main(["--only", "a"], page)
    sections = sections_in(page.read_text("utf-8"))
    assert list(sections.items()) == [("a", "## A\n\nNumber 1"), ("b", "## B\n\nNumber 0")]
    command.main(["--only", "b"], page)
    assert sections_in(page.read_text("utf-8")) == sections | {"b": "## B\n\nNumber 2"}


def test_print_writes_nothing(page, capsys):
    command.main(["--print"], page)
    assert "## B\n\nNumber 1" in capsys.readouterr().out
    assert not page.parent.exists()


def test_a_wrong_folder_is_refused_before_anything_is_measured(page, tmp_path, capsys):
    with pytest.raises(SystemExit):
        command.main([str(tmp_path)], page)
    assert "Set5/image_SRF_2 holds no pictures" in capsys.readouterr().err
    assert not page.exists()


def test_without_a_folder_the_sets_are_skipped_openly(tmp_path, capsys):
    command.main(["--only", "sets"], tmp_path / "page.md")
    assert "skipped" in capsys.readouterr().err
    assert "Not measured" in (tmp_path / "measurements.md").read_text("utf-8")


def test_a_table_places_cells_by_their_column():
    rows = {"one": {"x": 1.234, "y": "text"}, "two": {"y": 7}}
    assert table("T", rows, ".1f").splitlines() == [
        "| T | x | y |",
        "|---|--:|--:|",
        "| one | 1.2 | text |",
        "| two |  | 7 |",
    ]


def test_the_readmes_table_is_renewed_with_the_page(page, monkeypatch):
    def measure(run):
        yield table("", {"QTGMC": {"Mean": 31.0}, "fast": {"Mean": 32.54}, "best": {"Mean": 30.7}})
        yield table(
            "", {n: {"Speed over QTGMC's": s} for n, s in (("fast", 15.2), ("best", 0.314))}
        )

    monkeypatch.setattr(command, "SECTIONS", {"deinterlacing": ("D", measure)})
    monkeypatch.setattr(command, "FOR_USERS", {"deinterlacing"})
    readme = page.parents[1] / "README.md"
    readme.write_text(f"Above\n{START}\nold\n{END}\nBelow")
    command.main([], page)
    text = readme.read_text("utf-8")
    assert text.startswith("Above\n") and text.endswith("\nBelow") and "old" not in text
    cells = list(tables_in(text)[0]["`Deinterlace`"].values())
    assert cells == ["QTGMC", "+1.5 dB, 15×", "not measured", "−0.3 dB, 0.31×"]


def test_the_plot_shows_a_preset_only_if_it_was_measured(tmp_path):
    def has_the_presets_colour(speeds):
        plot(speeds, {"Panel": speeds}, tmp_path / "plot.png")
        with Image.open(tmp_path / "plot.png") as image:
            return (0, 0x72, 0xB2, 255) in {colour for _, colour in image.getcolors(1 << 16)}

    assert has_the_presets_colour({"znedi3": 1, "fast": 5})
    assert not has_the_presets_colour({"znedi3": 1})
