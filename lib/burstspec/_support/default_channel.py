"""The default of `channel`: the integer 0, which can be told from a 0 that was given."""


class DefaultChannel(int):
    """The first velocity that is no reference speed. Recognise it with `isinstance`."""


DEFAULT_CHANNEL = DefaultChannel(0)
