class PurlinError(Exception):
    """A file, a query or a parameter was refused, or the work could not be done."""


class PurlinWarning(UserWarning):
    """An answer is doubtful: it rests on an approximate shape, say, or names a class that no model has."""
