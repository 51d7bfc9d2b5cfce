"""Trains free points by backpropagation through the differentiable phase search of kit-cel/mokka.

The link and the search are mokka's own. The loss is the one that the comparison scores.

The constants are the best of about 30 settings, tried on seeds 11 and 12 at 64 Ki to 1 Mi symbols: temperatures from
4e-6 to 5e-3, first steps from 0.01 to 0.045, and batches from 256 to 2048. Clipping the gradient hurt, and pooling
the noise variance over batches did not help.
"""

import importlib.util
import math
import sys
import types
import warnings

import harness
import torch

# mokka imports torchaudio for a noise model that is not used here, and it lags behind PyTorch's versions.
if importlib.util.find_spec("torchaudio") is None:
    sys.modules["torchaudio"] = types.ModuleType("torchaudio")

import mokka

# QAM itself fits four test phases equally well, so their soft mean has no direction.
START_JITTER = 0.05
FIRST_STEP, LAST_STEP = 0.03, 0.005
# mokka scales the test phases' costs to a sum of 1 before it divides by the temperature.
FIRST_TEMPERATURE, LAST_TEMPERATURE = 2.5e-3, 1.8e-3
ADAM_BETAS = (0.9, 0.99)


def batch_symbols(budget_symbols):
    """512 for a budget of 64 Ki, and 1024 from 256 Ki on."""
    return min(1024, 2 * math.isqrt(budget_symbols))


def phase_search(link, points):
    search = mokka.synchronizers.phase.torch.BPS(
        Mtestangles=link["testPhases"],
        symbols=points,
        N=link["windowSymbols"] // 2,
        diff=True,
        temperature_per_epoch=1.0,
        no_sectors=1,  # The test phases cover the full turn, as ours do.
        avg_filter_type="rect",
    )
    # Its own window has 2N + 1 symbols, which cannot be even.
    search.avg_filter = torch.ones(link["windowSymbols"])
    return search


def geometric(first, last, step, steps):
    return first * (last / first) ** (step / max(1, steps - 1))


def squared(values):
    return values.real**2 + values.imag**2


def cross_entropy_nats(points, sent, received):
    """Of the Gaussian receiver, with the batch's own noise variance."""
    variance = squared(received - sent).mean()
    return 1 + torch.logsumexp(-squared(received[:, None] - points) / variance, 1).mean()


def train(job):
    link = job["link"]
    channel = mokka.channels.torch.PhasenoiseWiener()
    noise_variance = mokka.utils.N0(link["snrDb"])
    phase_step_rad = torch.tensor(mokka.utils.sigma_phi(link["linewidthHz"], link["symbolRateBaud"]))
    whole_windows = slice(link["windowSymbols"] // 2, -link["windowSymbols"] // 2)

    torch.manual_seed(job["seed"])
    start = torch.tensor(job["start"]).reshape(-1, 2)
    search = phase_search(link, torch.view_as_complex(start))
    weights = (start + START_JITTER * torch.randn_like(start)).requires_grad_()
    adam = torch.optim.Adam([weights], betas=ADAM_BETAS)
    average = harness.RunningAverage()

    batch = batch_symbols(job["symbols"])
    steps = job["symbols"] // batch
    for step in range(steps):
        adam.param_groups[0]["lr"] = geometric(FIRST_STEP, LAST_STEP, step, steps)
        search.temperature_per_epoch = geometric(FIRST_TEMPERATURE, LAST_TEMPERATURE, step, steps)
        points = mokka.normalization.torch.normalize_constellation(torch.view_as_complex(weights))
        sent = points[torch.randperm(batch) % len(points)]
        received, _ = search.set_constellation(points)(channel(sent, noise_variance, phase_step_rad))
        adam.zero_grad()
        cross_entropy_nats(points, sent[whole_windows], received[whole_windows]).backward()
        adam.step()
        average.add(weights.detach().double().numpy().ravel())

    return average.value, steps * batch, steps


if __name__ == "__main__":
    torch.set_num_threads(1)
    warnings.filterwarnings("ignore", "Using padding='same' with even kernel")
    harness.serve(train)
