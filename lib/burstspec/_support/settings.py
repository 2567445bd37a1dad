"""What a result records about how it was made."""

from typing import TypedDict


class Settings(TypedDict, total=False):
    """The `settings` of a spectrum or a covariance: a plain dict, with these keys and types.

    A result has only the keys that apply to its method. Times are in s, frequencies in Hz,
    velocities in m/s and variances in m²/s².

    Examples
    --------
    >>> import burstspec as bs
    >>> spectrum = bs.direct_spectrum(bs.simulate(duration=1.0).bursts, record_length=0.1)
    >>> spectrum.settings["record_length"]
    0.1
    """

    # The record
    source: str
    sha256: str  # of the file that the command line read
    channel: str
    channels: str  # the two of a cross-spectrum
    coincident: bool  # whether those two share their arrival times
    bursts: int
    rate: float  # bursts a second
    weights: str
    mean: float  # of all bursts, as is the rms
    rms: float

    # The method and its options
    method: str
    burstspec: str  # the version
    f_min: float
    f_max: float
    record_length: float  # of the blocks into which the record is cut
    records: int  # how many such blocks there are
    correction: str
    division: str
    regularization: float
    algorithm: str
    slot_width: float
    max_lag: float
    fuzzy: bool
    normalization: str
    window: str
    kappa: float  # periods in the variable lag window
    bridge: bool
    delay: float  # the lag on which a cross-spectrum's window is centred

    assessed: bool  # False after assess=False; otherwise absent

    # What the method found
    bursts_unused: int  # after the last complete block
    bridged_slots: int  # taken from their neighbours, for want of pairs
    offset: float  # that the self-products add, in m²/s²/Hz
    noise_variance: float
    noise_variance_stderr: float
    covariance_below: float  # the part of a stress below the first frequency
    share_below: float  # of the variance, below the trusted range
    share_within: float
    share_above: float
    share_noise: float | None  # None where the method cannot tell noise from fast flow

    # The likelihood
    converged: bool
    spikes_excluded: int
    repeats_excluded: int
    mean_without_spikes: float
    rms_without_spikes: float
    splines: int
    lines: int
    thinnings: int
    thinning_keeps: float  # the share of the bursts in each thinning

    # Cycles
    cycle_frequency: float  # of the cycle that the likelihood subtracted
    harmonics: int
    phase_from: str
    phase_error: float | None  # rms, in cycles; None where it is not known
    wander: float  # the rms of the speed over its mean
    cycles: float  # how many the record holds

    # Wavenumber spectra
    mapping: str
    speed_from: str
    mean_speed: float
    alignment: float  # cos² of the angle between the component and the path, averaged along it
    gradient_share: float | None  # this component's, of the three's mean square gradients
    viscosity: float | None  # m²/s; the command line adds it, and the rates below in m²/s³
    dissipation_whole_m2_s3: float | None
    dissipation_whole_stderr_m2_s3: float | None
    dissipation_inertial_range_m2_s3: float | None
    dissipation_inertial_range_stderr_m2_s3: float | None
    dissipation_lower_bound_m2_s3: float | None
    dissipation_lower_bound_stderr_m2_s3: float | None

    # What was done to the result afterwards
    sides: int  # 1, or 2 after `two_sided`
    bands_per_decade: int
    neighbours_first: int
    neighbours_last: int
    processing_time: float
