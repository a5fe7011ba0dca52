"""A verification's report: its sections, in their order."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from sifproof.document.loading import Devices, Document, as_json, load_sif
from sifproof.engines.figures import Curve
from sifproof.errors import refusal
from sifproof.identity import verification_id
from sifproof.json_types import Result
from sifproof.report import formats
from sifproof.report.blocks import Content
from sifproof.report.notation import shortened
from sifproof.report.sections import design, findings, first_page
from sifproof.report.sections.comparison import Comparison
from sifproof.report.sections.inputs import inputs
from sifproof.verification import check, run

# The whole description stands with the inputs. This much leaves the first page to the verdict.
_LONGEST_DESCRIPTION = 300


@dataclass(frozen=True)
class Report:
    content: Content

    @classmethod
    def of(
        cls,
        document: Document,
        *,
        devices: Devices | None = None,
        result: Result | None = None,
        curve: Curve | None = None,
        notes: Sequence[tuple[str, str]] = (),
        cross_check: bool = True,
    ) -> "Report":
        """The report of a SIF document. Raises `InvalidInput` as `verify` does.

        A given `result` and its `curve` are shown as they stand; without a result the document is verified. Where the
        result holds no cross-check, one is computed unless `cross_check` is false. `notes` are labelled lines for the
        first page.
        """
        written = as_json(document)
        if result is None:
            sif = check(written, devices)
            verification = run(sif)
            result, curve = verification.result, verification.curve
        else:
            sif = load_sif(written, devices)
            if [result["tag"], len(result["subsystems"])] != [sif.tag, len(sif.subsystems)]:
                raise refusal("", "The result is that of another document. Give this document's result, or none.")
        input_hash = verification_id(written, devices, result["engine_version"])
        comparison = Comparison.of(sif, result, compute=cross_check)
        warnings = [*result["warnings"], *comparison.warnings, *design.unsourced_rates(sif)]
        content = Content(
            tag=sif.tag,
            description=textwrap.shorten(written.get("description", ""), _LONGEST_DESCRIPTION, placeholder=" …"),
            footer=f"{shortened(' '.join(sif.tag.split()), 36)} · input {input_hash[:16]}",
            first_page=[
                first_page.verdict(sif, result),
                first_page.limits(result),
                first_page.reasons(result, warnings),
                first_page.identification(sif, result, input_hash, notes),
            ],
            sections=[
                design.requirements(written),
                findings.structure(sif),
                findings.over_time(sif, result, curve),
                findings.subsystems(sif, result),
                design.causes(sif, result),
                findings.cut_sets(sif, result),
                findings.importance(result),
                findings.spurious_trips(sif, result),
                design.claims(sif, result),
                inputs(sif, written, devices or {}),
                findings.assumptions(result, warnings),
                comparison.section,
                first_page.assessment(result, input_hash),
            ],
        )
        return cls(content)

    def html(self) -> str:
        """The report as one self-contained HTML page. Its one <style> element holds exactly `STYLESHEET`."""
        return formats.html_page(self.content)

    def html_body(self) -> Markup:
        """The report as HTML to embed in a page that loads `STYLESHEET` itself. Headings start at h2."""
        return formats.html_article(self.content, top_level=2)

    def pdf(self) -> bytes:
        return formats.pdf(self.content)
