"""Draws shaped-constellations.svg and false-lock.svg, beside this file. The other SVG files are written by hand.

    python3 docs/images/draw.py artifacts/pictures [--labckf PATH]

It needs NumPy and matplotlib (Debian: python3-matplotlib). It runs labckf for each run that the folder lacks.
The phase search in false-lock.svg is computed here, on the points of those runs.
"""

import argparse
import io
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

BLUE, ORANGE, GREY, INK = "#0072b2", "#d55e00", "#7a8494", "#1a1a1a"
STYLE = {
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans"],
    "font.size": 15,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.titlesize": 17,
    "axes.titleweight": "bold",
    "svg.fonttype": "none",
    "svg.hashsalt": "labckf",
}

# Only the points are drawn, so each test is short.
SHORT_TEST = "--runs 2 --symbols 1000"
AWGN = "--channel awgn --snr 14"
COMMANDS = {
    "qam": "export qam",
    "ps-qam": f"evaluate ps-qam {AWGN} {SHORT_TEST}",
    "geometric": f"train {AWGN} --rival false {SHORT_TEST}",
    "joint": f"train {AWGN} --shaping joint --rival false {SHORT_TEST}",
    "bps": f"train {SHORT_TEST}",
    "nlpn": f"train --channel nlpn --receiver network --rival false {SHORT_TEST}",
}

# The defaults of the bps channel, on which the run "bps" is trained.
SNR_DB = 17
LINEWIDTH_HZ = 100e3
SYMBOL_RATE_BAUD = 32e9
WINDOW_SYMBOLS = 40
TEST_PHASES_DEG = np.arange(-180, 180, 10)

STRETCH_SYMBOLS = 1000


class Constellation(NamedTuple):
    points: np.ndarray
    probabilities: np.ndarray


class Stretch(NamedTuple):
    """What the link does during some symbols, whichever constellation carries them."""

    sent: np.ndarray
    phase_deg: np.ndarray
    noise: np.ndarray


def load(folder, labckf, command):
    if not folder.exists():
        subprocess.run([labckf, *command.split(), "--out", folder], check=True)
    table = np.genfromtxt(folder / "constellation.csv", delimiter=",", names=True)
    probabilities = table["p"] if "p" in table.dtype.names else np.full(len(table), 1 / len(table))
    return Constellation(table["i"] + 1j * table["q"], probabilities)


def new_figure(height):
    """One point is one unit of the hand-written pictures, which are 800 wide."""
    return Figure(figsize=(800 / 72, height / 72), layout="constrained")


def save(figure, name, title, description):
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"]))
    opening, body = re.search(r"(<svg.*?>)(.*)", text.getvalue(), re.DOTALL).groups()
    opening = re.sub(r' width=".*?" height=".*?"', ' role="img"', opening)
    body = re.sub(r"(\.\d\d)\d+", r"\1", body)
    body = re.sub(r" +\n", " ", body)
    svg = f"{opening}\n <title>{title}</title>\n <desc>{description}</desc>{body}"
    Path(__file__).with_name(name).write_text(svg, encoding="utf-8")


def draw_points(axes, constellation, total_area):
    points, probabilities = constellation
    axes.axhline(0, color="#d5d9df", linewidth=1, zorder=0)
    axes.axvline(0, color="#d5d9df", linewidth=1, zorder=0)
    # A very short line with round ends is a dot, and takes far less SVG text than a marker.
    diameters = np.sqrt(total_area * probabilities)
    ends = (points.real, points.real + 1e-3)
    axes.hlines(points.imag, *ends, color=BLUE, linewidths=diameters, capstyle="round", clip_on=False)
    axes.set(xlim=(-2.2, 2.2), ylim=(-2.2, 2.2), xticks=[], yticks=[], aspect="equal")


def draw_shaped(constellations):
    panels = [
        ("qam", "Uniform QAM", "no shaping"),
        ("ps-qam", "Probabilistic", "Maxwell-Boltzmann QAM"),
        ("joint", "Joint", "for AWGN"),
        ("geometric", "Geometric", "for AWGN"),
        ("bps", "Geometric", "for a blind phase search"),
        ("nlpn", "Geometric", "for nonlinear phase noise"),
    ]
    figure = new_figure(height=680)
    figure.get_layout_engine().set(rect=(0, 0, 1, 0.98), h_pad=0.1, w_pad=0.1)
    for axes, (run, shaping, purpose) in zip(figure.subplots(2, 3).flat, panels):
        draw_points(axes, constellations[run], total_area=4500)
        axes.set_title(shaping, pad=27)
        axes.text(0.5, 1.03, purpose, transform=axes.transAxes, horizontalalignment="center")
    figure.supxlabel("Each has 64 points and the same mean power. A point's area shows its probability.", fontsize=15)
    save(
        figure,
        "shaped-constellations.svg",
        "Uniform QAM and five shaped constellations",
        "Probabilistic shaping keeps the grid and sends inner points more often. Geometric shaping moves the points, "
        "to a shape that depends on the channel. Joint shaping does both. The AWGN channel has an SNR of 14 dB.",
    )


def random_stretch(random):
    sent = random.integers(64, size=STRETCH_SYMBOLS)
    step_deg = np.degrees(np.sqrt(2 * np.pi * LINEWIDTH_HZ / SYMBOL_RATE_BAUD))
    phase_deg = random.uniform(-45, 45) + np.cumsum(random.normal(0, step_deg, STRETCH_SYMBOLS))
    noise = random.normal(0, np.sqrt(10 ** (-SNR_DB / 10) / 2), (STRETCH_SYMBOLS, 2)) @ [1, 1j]
    return Stretch(sent, phase_deg, noise)


def search_costs(points, stretch):
    """The blind phase search's sum of squared distances, for each symbol's window and each test phase."""
    received = points[stretch.sent] * np.exp(1j * np.radians(stretch.phase_deg)) + stretch.noise
    costs = []
    for test_phase in np.radians(TEST_PHASES_DEG):
        turned = received * np.exp(-1j * test_phase)
        distances = np.abs(turned[:, None] - points).min(axis=1)
        costs.append(np.convolve(distances**2, np.ones(WINDOW_SYMBOLS), mode="same"))
    return np.transpose(costs)


def best_phases_deg(costs):
    return TEST_PHASES_DEG[costs.argmin(axis=1)]


def follow_quadrant(estimate_deg, true_deg):
    """QAM's phase as a receiver follows it, from a known first quadrant."""
    unwrapped = np.unwrap(estimate_deg, period=90)
    first_error_deg = np.median((unwrapped - true_deg)[: 4 * WINDOW_SYMBOLS])
    return unwrapped - 90 * np.round(first_error_deg / 90)


def first_stretch_with_slip(qam):
    """Slips are rare, so most stretches have none. The other constellations have no part in this choice."""
    random = np.random.default_rng(1)
    for _ in range(300):
        stretch = random_stretch(random)
        estimate_deg = follow_quadrant(best_phases_deg(search_costs(qam, stretch)), stretch.phase_deg)
        if abs(estimate_deg[-WINDOW_SYMBOLS] - stretch.phase_deg[-WINDOW_SYMBOLS]) > 70:
            return stretch
    raise SystemExit("QAM did not slip.")


def draw_costs(axes, costs, true_deg):
    axes.axvline(true_deg, color=ORANGE, linestyle="--", linewidth=2)
    axes.plot(TEST_PHASES_DEG, costs, color=BLUE, linewidth=2)
    is_least = np.isclose(costs, costs.min())
    axes.plot(TEST_PHASES_DEG[is_least], costs[is_least], "o", color=INK, markersize=8, label="Least cost")
    axes.set(xlim=(-180, 180), ylim=(0, 3.3), xticks=range(-180, 181, 90), ylabel="Cost")


def draw_phase(axes, estimate_deg, true_deg):
    axes.plot(estimate_deg, color=BLUE, linewidth=1.5, label="Phase search")
    axes.plot(true_deg, color=ORANGE, linestyle="--", linewidth=2, label="True phase")
    axes.set(xlim=(0, STRETCH_SYMBOLS), ylim=(-200, 200), yticks=[-180, -90, 0, 90, 180], ylabel="Phase, degrees")


def draw_false_lock(constellations):
    stretch = first_stretch_with_slip(constellations["qam"].points)
    true_deg = stretch.phase_deg
    costs = {run: search_costs(constellations[run].points, stretch) for run in ("geometric", "qam", "bps")}
    estimates = {run: best_phases_deg(cost) for run, cost in costs.items()}
    estimates["qam"] = follow_quadrant(estimates["qam"], true_deg)

    # The costs are those of the window with the round constellation's clearest false lock.
    is_near_truth = np.abs(TEST_PHASES_DEG - true_deg[:, None]) <= 10
    near_costs = np.where(is_near_truth, costs["geometric"], np.inf).min(axis=1)
    margins = near_costs - costs["geometric"].min(axis=1)
    window = WINDOW_SYMBOLS + margins[WINDOW_SYMBOLS:-WINDOW_SYMBOLS].argmax()

    rows = [
        ("geometric", "Nearly round", "A wrong angle can fit best", "False locks"),
        ("qam", "QAM", "Four angles fit equally well", "A cycle slip"),
        ("bps", "Trained", "One angle fits clearly best", "The lock holds"),
    ]
    figure = new_figure(height=660)
    grid = figure.subplots(3, 3, width_ratios=[1, 1.5, 1.7])
    for (left, middle, right), (run, name, fit, outcome) in zip(grid, rows):
        draw_points(left, constellations[run], total_area=1500)
        draw_costs(middle, costs[run][window], true_deg[window])
        draw_phase(right, estimates[run], true_deg)
        left.set_title(name)
        middle.set_title(fit)
        right.set_title(outcome)
    middle.set_xlabel("Test phase, degrees")
    right.set_xlabel("Time, symbols")
    figure.legend(handles=[middle.lines[-1], *right.lines], loc="lower center", ncols=3, frameon=False)
    figure.get_layout_engine().set(rect=(0, 0.06, 1, 0.94), h_pad=0.1, w_pad=0.08)
    save(
        figure,
        "false-lock.svg",
        "False locks and a cycle slip",
        "For three constellations: the points, the phase search's cost against the test phase in one window, and the "
        "estimated and true phase over time. A nearly round constellation locks falsely again and again. QAM "
        "slips by a quarter turn and stays there. The trained constellation follows the true phase. All three meet "
        "the same noise, on the default link, in a stretch that was chosen for QAM's slip.",
    )


def main():
    parser = argparse.ArgumentParser(description="Draws the manual's two pictures of data.")
    parser.add_argument("runs", type=Path, help="the folder that keeps the runs")
    parser.add_argument("--labckf", default="labckf", help="the command")
    options = parser.parse_args()
    constellations = {run: load(options.runs / run, options.labckf, command) for run, command in COMMANDS.items()}
    mpl.rcParams.update(STYLE)
    draw_shaped(constellations)
    draw_false_lock(constellations)


if __name__ == "__main__":
    main()
