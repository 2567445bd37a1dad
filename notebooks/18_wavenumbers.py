# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # From time to space, and the dissipation rate
#
# **Turbulence theory speaks of the sizes of eddies, and an LDA gives the times at which they pass.
# Dividing by the mean speed is the usual conversion. What does that cost in the paper's jet, and
# can we do better?**
#
# | symbol | meaning |
# |---|---|
# | $q$, $U$ | the speed, from all three components; the mean velocity |
# | $s$ | the distance that the fluid has travelled past the probe |
# | $k$, $E(k)$ | the wavenumber in rad/m, and the one-sided spectrum in space |
# | $\varepsilon$, $\nu$ | the dissipation rate, and here the kinematic viscosity |

# %% tags=["parameters"]
duration = 20
viscosity = 1.5e-5
seed = 0
figure_dir = None
pdf = False

# %%
import warnings
from functools import partial

import numpy as np

import burstspec as bs
from burstspec import workbook as wb

figures = wb.Figures(figure_dir, pdf=pdf)
frozen = partial(bs.simulate, frozen=True, transverse=0.8, bandwidth=12e3, seed=seed)
flow = frozen(
    duration=duration, mean=3.1, rms=0.48 * 3.1, spectrum=lambda f: bs.theory.von_karman(1.25 * f)
)
channels = flow.channels

# %% [markdown]
# ## What sweeping does
#
# An eddy of wavenumber $k$ that passes at the speed $q$ shows at the frequency $f = kq/2\pi$.
# Taylor's hypothesis puts $U$ for $q$. But the speed varies, so each eddy is smeared over a range
# of frequencies. Where the spectrum falls steeply, the fast moments of large eddies outweigh the
# small eddies that truly belong there.
#
# Our first flow is a pattern along one line, which its own speed sweeps past the probe. Its
# spectrum in space is known, so both conversions can be checked.
#
# ## The path
#
# The *convection record* of
# [Buchhave and Velte (2019b)](../docs/references.md#buchhave-velte-2019b) replaces the time by
#
# $$s(t) = \int_0^t q\,dt' .$$
#
# Along $s$ every eddy has its own size again. Particles are spread evenly through the fluid, so
# along $s$ they also come at a steady rate: velocity bias is gone, and no weights are needed. Any
# estimator can take $s$ in place of $t$.

# %%
U, V, W = channels.values()
t, u = U.time, U.velocity

q = np.sqrt(U.velocity**2 + V.velocity**2 + W.velocity**2)
ds = (q[1:] + q[:-1]) / 2 * np.diff(t)  # the distance from each burst to the next
s = np.append(0, np.cumsum(ds))

in_cycles = bs.likelihood_spectrum(bs.Bursts(s, u), progress=False)  # in cycles a metre
k = 2 * np.pi * in_cycles.frequency
E = in_cycles.psd / (2 * np.pi)

# %% jupyter={"source_hidden": true}
# Check that against the library and the truth
path = bs.wavenumber_spectrum(channels, progress=False)
inside = (k > max(path.trusted_from, 10)) & (k < path.trusted_up_to)
assert inside.sum() > 24  # a decade
assert np.allclose(E[inside], np.interp(k[inside], path.wavenumber, path.psd), rtol=0.03)
assert np.allclose(E[inside], flow.true_wavenumber_psd(k[inside]), rtol=0.2)

# %% [markdown]
# Compare both curves with the grey truth, first on the left and then on the right, where the factor
# $k^2$ brings out the small eddies.

# %% jupyter={"source_hidden": true}
# Draw both mappings
taylor = bs.wavenumber_spectrum(channels, mapping="taylor", progress=False)
fig, (left, right) = figures.new(1, 2, height=4.4)
colour, k = wb.ESTIMATOR_COLOURS["likelihood"], np.geomspace(3, 2e4, 300)
truth = {"color": "grey", "lw": 5, "alpha": 0.4, "label": "truth"}
left.plot(k, flow.true_wavenumber_psd(k), **truth)
right.plot(k, k**2 * flow.true_wavenumber_psd(k), **truth)
for name, each, style in (("along the path", path, "-"), ("Taylor's hypothesis", taylor, "--")):
    each.plot(left, label=name, color=colour, ls=style)
    shown = each.wavenumber < each.trusted_up_to
    right.plot(
        each.wavenumber[shown],
        (each.wavenumber**2 * each.psd)[shown],
        style,
        color=colour,
        label=name,
    )
left.set(title="The jet, at 48 % intensity", xlim=(3, 3e4), ylim=(1e-10, 0.1))
right.set(title="The area is the mean square gradient", xlim=(0, 1.5e4))
right.set(xlabel="Wavenumber (rad/m)", ylabel="$k^2 E$ (m/s²)")
right.legend(title="trusted part")
figures.show(fig, "fig26_wavenumbers")

# %% [markdown]
# On logarithmic axes the two look much alike. But Taylor's hypothesis moves variance to high
# wavenumbers, and on the right its area is about half as large again as the truth's.
#
# ## The dissipation rate
#
# Viscosity turns velocity gradients into heat, at the *dissipation rate* $\varepsilon$. An LDA sees
# only the gradients along its path, and their mean square is $\int k^2 E\,dk$. If the small eddies
# are *isotropic*, with no preferred direction, that is enough. A component at the angle $\theta$ to
# the path has
#
# $$\overline{\Bigl(\frac{du}{ds}\Bigr)^2} = (2 - \cos^2\theta)\,\frac{\varepsilon}{15\,\nu}.$$
#
# Textbooks set $\theta = 0$ for the component along the mean flow, and so get
# $\varepsilon = 15\,\nu\int k^2 E\,dk$. But $\theta$ is the angle to the velocity *of the moment*,
# and in strong turbulence that swings widely. The three $\cos^2\theta$ always add up to 1, so the
# sum over three components needs no angle at all:
#
# $$\varepsilon = 3\,\nu\int_0^\infty k^2\,(E_u + E_v + E_w)\,dk .$$
#
# A pattern along one line cannot test this, because it has no directions. So we now simulate small
# eddies in three dimensions, which slow and large ones carry past the probe along a curved path.


# %%
def swept(intensity):
    large = {"rms": 5 * intensity, "spectrum": lambda f: np.exp(-((f / 2) ** 2)), "bandwidth": 64}
    return bs.simulate(duration=duration, small_eddies=0.3, noise=0.005, seed=seed, **large)


strong = swept(0.5)
t = strong.bursts.time
q = np.sqrt(sum(b.velocity**2 for b in strong.channels.values()))
s = np.append(0, np.cumsum((q[1:] + q[:-1]) / 2 * np.diff(t)))

gradients = {}
for name, component in strong.channels.items():
    spectrum = bs.likelihood_spectrum(bs.Bursts(s, component.velocity), progress=False)
    k, E = 2 * np.pi * spectrum.frequency, spectrum.psd / (2 * np.pi)
    trusted = spectrum.frequency < spectrum.trusted_up_to
    gradients[name] = np.trapezoid((k**2 * E)[trusted], k[trusted])

textbook = 15 * viscosity * gradients["U"]
summed = 3 * viscosity * sum(gradients.values())

# %% jupyter={"source_hidden": true}
# Check
true = strong.true_dissipation(viscosity)
assert abs(summed / true - 1) < 0.07 < 0.15 < textbook / true - 1
print(f"at 50 % intensity, over the truth: textbook {textbook / true:.2f}; sum {summed / true:.2f}")

# %% [markdown]
# The textbook formula reads far too high, because $u$ spends part of the time across the path,
# where its mean square gradient is twice as large. `bs.dissipation` adds the three components when
# it has them.
#
# ## With fewer components, and where it fails
#
# One component does not give the speed. But the mean residence time at each velocity is one over
# the mean speed there, which shows how much the other components add. From that the library also
# estimates the mean of $\cos^2\theta$. What it cannot know is how the missing components vary from
# moment to moment. The table gives $\varepsilon$ over the truth; an exclamation mark means that the
# library warned.


# %% jupyter={"source_hidden": true}
# Measure the dissipation at three intensities
def ratio(flow, source, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        spectrum = bs.wavenumber_spectrum(source, progress=False, **options)
        found = bs.dissipation(spectrum, viscosity=viscosity)
    return (found.value if found.kind == "integral" else np.nan) / flow.true_dissipation(
        viscosity
    ), bool(caught)


def cell(value, warned):
    return ("bound only" if np.isnan(value) else f"{value:.2f}") + " !" * warned


rows = []
for intensity in (0.1, 0.3, 0.6):
    each = swept(intensity)
    U, _, W = each.channels.values()
    three, two, one = (ratio(each, x) for x in (each.channels, bs.Channels({"U": U, "W": W}), U))
    assert abs(three[0] - 1) < 0.07
    for value, warned in (two, one):
        assert warned if intensity > 0.35 else abs(value - 1) < 0.15
    rows.append(
        [
            f"{intensity:.0%}",
            *(cell(*x) for x in (three, two, one, ratio(each, U, mapping="taylor"))),
        ]
    )
wb.Table(["Intensity", "three components", "two", "one", "Taylor"], rows)

# %% [markdown]
# Three components hold at every intensity, and fewer hold until the library warns.
#
# The path also needs bursts that follow the speed. When they are too sparse, only close pairs know
# their true distance, and the large scales fall back to Taylor's. Here is the trusted value that is
# most standard errors off, at 48 % intensity and with the same number of bursts each time.

# %% jupyter={"source_hidden": true}
# Lower the data rate
rows = []
for rate in (1000, 300, 100):
    each = frozen(duration=6e4 / rate, rate=rate, rms=2.4, bandwidth=6e3)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sparse = bs.wavenumber_spectrum(each.channels, progress=False)
    inside = (sparse.wavenumber > sparse.trusted_from) & (sparse.wavenumber < sparse.trusted_up_to)
    truth = each.true_wavenumber_psd(sparse.wavenumber[inside])
    miss, error = sparse.psd[inside] / truth - 1, sparse.stderr[inside] / truth
    assert caught if rate < 300 else np.max(np.abs(miss) - np.maximum(0.2, 3 * error)) < 0
    worst = np.abs(miss / error).argmax()
    off = f"{miss[worst]:+.0%} ± {error[worst]:.0%}" + " !" * bool(caught)
    density = rate * bs.integral_time_scale(each.bursts)
    rows.append([rate, f"{density:.1f}", sparse.trusted_up_to, off])
wb.Table(["Rate (1/s)", "Bursts in a time scale", "Trusted up to (rad/m)", "Worst value"], rows)

# %% [markdown]
# ## Explore
#
# Raise the intensity, and watch Taylor's spectrum leave the truth while the path's stays. For speed
# this uses the increment estimator on a short, dense record.

# %%
wb.explore("sweeping")

# %% [markdown]
# ## What we learnt
#
# - A varying speed smears a frequency spectrum, and inflates its steep end.
# - Measuring along the path undoes that, and removes velocity bias too.
# - In strong turbulence no component stays along the flow. The sum of three gives the dissipation
#   all the same, and one component does up to about 30 % intensity.
#
# ## Exercise
#
# Along the path, $du/dt = q\,du/ds$. By what factor does Taylor's hypothesis overstate the
# dissipation at the intensity $I$, if the three components have the same rms?
#
# ### Solution
#
# Taylor's estimate is $15\,\nu\,\overline{(du/dt)^2}/U^2$. With $\cos\theta = u/q$, the mean of
# $q^2\,(2 - \cos^2\theta)$ is $2\,\overline{q^2} - \overline{u^2} = U^2\,(1 + 5I^2)$. So the factor
# is $1 + 5I^2$, as [Lumley (1965)](../docs/references.md#lumley-1965) found. At 30 % that is 1.45.
# One short record has an intensity of its own, so we use its own means.

# %%
moderate = swept(0.3)
U, V, W = moderate.channels.values()
w = U.residence_time  # as weights, these turn means over bursts into means over time

q_squared = U.velocity**2 + V.velocity**2 + W.velocity**2
mean = np.average(U.velocity, weights=w)
predicted = np.average(2 * q_squared - U.velocity**2, weights=w) / mean**2

# %% jupyter={"source_hidden": true}
# Check
measured, _ = ratio(moderate, U, mapping="taylor")
assert abs(measured / predicted - 1) < 0.1
print(f"Taylor's estimate over the truth: {measured:.2f}; predicted: {predicted:.2f}")
