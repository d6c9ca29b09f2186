"""What the columns of a demand table mean: by their headers, and by their values."""

from otcore.sources.demand.questions import AmbiguousColumnError

__all__ = ["AmbiguousColumnError"]
