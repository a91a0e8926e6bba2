"""A plot of a table and perhaps its rules, to save or to describe."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from srgtool.errors import UsageError, quoted
from srgtool.files import FilePath, write_text
from srgtool.notes import note, warn
from srgtool.plot.axis_choice import arranged, on_a_page
from srgtool.plot.block_sentences import block_records, description
from srgtool.plot.layout.marks import Picture
from srgtool.plot.layout.picture import parallel_scene, picture_of
from srgtool.plot.plot_data import Subject, folded
from srgtool.plot.plot_options import PlotOptions
from srgtool.plot.static.image_files import PICTURE_FORMATS, figure_style, format_of, save_figure
from srgtool.plot.views import SCENES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("html", *PICTURE_FORMATS)


@dataclass(frozen=True, eq=False)
class Plot:
    subject: Subject
    options: PlotOptions

    @cached_property
    def arranged(self) -> Subject:
        """With its axes in order. The page has them all."""
        return arranged(self.subject, self.options)

    def picture(self) -> Picture:
        """The layout, as plain numbers."""
        if idle := self.options.idle:
            warn(f"--view {self.options.view} ignores {', '.join(idle)}.")
        subject, options = self.arranged, self.options
        if options.view in SCENES:
            scene = SCENES[options.view](subject, options)
        else:
            subject, part = on_a_page(subject, options)
            options = folded(options, subject)
            scene = parallel_scene(subject, options, part)
        if scene.left_out:
            note(
                f"Drawing {scene.left_out}, to fit a page. --all-attributes draws them all, and "
                "--attributes those that it names."
            )
        return picture_of(subject, options, scene)

    def figure(self) -> "Figure":
        with figure_style():
            from srgtool.plot.static.figure import figure_of

            return figure_of(self.picture())

    def html(self) -> str:
        """The interactive page. It contains the data."""
        from srgtool.plot.web.page import page_of

        return page_of(self.arranged, folded(self.options, self.arranged))

    def describe(self) -> str:
        """Which blocks stand out, and which are large or tiny, in sentences."""
        return description(self.subject, self.options)

    def blocks(self) -> dict[str, Any]:
        """What `srg plot --describe --format json` prints."""
        return block_records(self.subject, self.options)

    def save(self, path: FilePath, format: str | None = None) -> None:
        """Write HTML, SVG, PNG or PDF, by the name's ending unless `format` says."""
        format = format or format_of(path, FORMATS)
        if format not in FORMATS:
            raise UsageError(f"There is no format {quoted(format)}.", "Give html, svg, png or pdf.")
        if format == "html":
            write_text(path, self.html())
        else:
            save_figure(self.figure(), path, format)
