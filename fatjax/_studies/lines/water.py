"""What was assumed of the waves and the current."""

from fatjax._findings import Code, Finding
from fatjax._studies.lines.options import LineOptions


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
