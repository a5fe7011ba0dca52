"""Why the store refuses a request that is valid in itself."""


class Refused(Exception):
    """The message is for the client."""


class NotFound(Refused):
    """Nothing has this id."""


class Retired(Refused):
    """The device or SIF was retired."""


class Conflict(Refused):
    """The request does not fit the register's present state."""


class NotAllowed(Refused):
    """The caller has the scope, but the change needs another person."""


class NeedsApproval(NotAllowed):
    """The change must be proposed."""


class StaleRevision(Refused):
    """The entry is not at the revision that the request expects."""


class Overloaded(Refused):
    """Too many jobs are waiting."""
