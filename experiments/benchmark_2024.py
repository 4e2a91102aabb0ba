"""Tables 6 and 7 of Martinez-Puente et al. (2024), beside ours."""

from common import run, show

# Table 6: mean, Q1 and Q3 in percent. Table 7: convergence, cost, risk, precision, accuracy, performance.
PAPER = """
NB 57 28 71 .25 1 0 0 0 3.25
WL 32 9 42 .5 1 0 0 0 3.25
OC 11 5 8 .25 1 0 1.5 1 5.25
TB 4 2 5 .75 1 -.25 1.63 2 6.88
A75 8 6 10 1 1 -.5 1.75 1.5 6.75
MTB 5 2 7 .75 1 -.25 1.63 1.5 6.38
DK 4 3 5 .5 1 -.5 1.88 2 6.38
ZB 5 2 5 .5 .5 -.25 1.63 1.5 5.38
PK 6 3 7 .5 1 -.5 1.63 1.5 5.63
JP 3 1 3 .5 1 -.25 1.63 2 6.38
WU 8 1 11 .25 1 0 1.13 1.5 5.63
JM 50 43 57 .75 1 0 .75 0 4.25
DNB 15 10 18 .75 1 0 1.25 1 5.75
SO 25 25 31 .75 1 -.5 1.13 .5 4.88
FC 26 20 33 .75 1 0 .75 .5 4
MFC 25 17 33 .75 1 0 .38 .5 3.63
LWB 3 1 5 .5 0 -.5 1.75 2 4.5
LOW 6 4 7 .5 1 0 1.75 1.5 6.5
HMa 4 2 5 .5 1 -.5 1.63 2 6.63
SM 12 10 14 .75 1 -.5 1.63 1 5.88
LB 52 43 65 .75 1 0 .38 0 3.88
HM 21 14 26 1 1 -.5 .75 .5 4.5
BM 15 14 18 .75 .25 -.5 1.63 1 4.63
GZ 11 10 13 1 1 -.5 1.63 1 5.63
IBM 12 10 14 .75 0 -.5 1.63 1 4.13
"""
CODED_OTHERWISE = {"MFC", "LWB", "BM", "GZ", "IBM"}
SCORES = ("convergence", "cost", "risk", "precision", "accuracy", "performance")

paper = {name: list(map(float, row)) for name, *row in map(str.split, PAPER.strip().splitlines())}
ours = run("published", "benchmark", "study=published")[0]["methods"]
rows = []
for name, theirs in paper.items():
    errors = [
        f"{100 * ours[name][key]:.1f} ({value:g})"
        for key, value in zip(("mean_abs_error", "q1", "q3"), theirs, strict=False)
    ]
    scores = [f"{ours[name]['score'][key]:.3g} ({value:g})" for key, value in zip(SCORES, theirs[3:], strict=True)]
    rows.append([name + " *" * (name in CODED_OTHERWISE), *errors, *scores])
show(["method", "mean [%]", "Q1", "Q3", *SCORES], *rows)
gap, name = max(
    (abs(100 * ours[name]["mean_abs_error"] - paper[name][0]), name) for name in paper.keys() - CODED_OTHERWISE
)
print(f"The paper's figures are in brackets. Of the 20 comparable means, the furthest is {name}, by {gap:.2f} points.")
