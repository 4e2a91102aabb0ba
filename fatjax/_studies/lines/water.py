"""What was assumed of the waves and the current."""

from fatjax._data.decks import Deck
from fatjax._findings import Code, Finding, revised
from fatjax._studies.lines.options import LineOptions


def deck_findings(deck: Deck, has_waves: bool, has_current: bool) -> list[Finding]:
    """The deck's own. One that asks for `waves=` or `current=` is no longer serious once it has them."""
    findings = []
    for finding in deck.findings:
        given = [has for key, has in (("waves=", has_waves), ("current=", has_current)) if key in finding.cure]
        if finding.code != Code.DECK_IGNORED or not any(given):
            findings.append(finding)
        elif all(given):
            findings.append(revised(finding, severity="note", cure="The water is as the keys give it."))
        else:
            cure = "The water is as the keys give it. Give both waves= and current= if it has both; current=0 has none."
            findings.append(revised(finding, severity="note" if has_waves else "caution", cure=cure))
    return findings


def water_findings(options: LineOptions, has_waves: bool) -> list[Finding]:
    findings, profile = [], options.current_profile
    if not has_waves:
        what = "The water is still" if profile is None else "The water has no waves"
        what += ": only the floater moves the lines. Waves also load a line, most of all near the surface."
        findings.append(Finding(Code.STILL_WATER, "caution", what, "Give their elevation as waves=CHANNEL."))
    elif profile is None:
        findings.append(Finding(Code.STILL_WATER, "note", "The water has waves but no current.", "current= adds one."))
    if has_waves and options.wave_direction is None:
        what = "The waves were taken to be long-crested, and to travel along x."
        findings.append(Finding(Code.DIRECTION_ASSUMED, "caution", what, "Give wave_direction=."))
    if profile is not None and profile[:, 1].any() and options.current_direction is None:
        what = "The current was taken to flow along x."
        findings.append(Finding(Code.DIRECTION_ASSUMED, "caution", what, "Give current_direction=."))
    return findings
