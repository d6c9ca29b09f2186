"""The exceptions otcore raises. Each message names the cause and the remedy in one line."""


class OtcoreError(Exception):
    """Base of every error that is meant to be shown to a user as it is."""


class InputError(OtcoreError, ValueError):
    """A value, table or file cannot be used."""


class CrsRequiredError(InputError):
    """A file has coordinates but does not say in which reference system."""


class LimitError(InputError):
    """An input is larger than a stated limit."""


class DownloadError(OtcoreError):
    """A network could not be fetched from OpenStreetMap."""


class Cancelled(OtcoreError):
    """A progress callback asked for the work to stop."""
