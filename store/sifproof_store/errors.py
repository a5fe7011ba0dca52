"""Why the store refuses a request that is valid in itself."""


class Refused(Exception):
    """The message is for the client."""


class NotFound(Refused):
    pass


class Retired(Refused):
    pass


class Conflict(Refused):
    pass


class StaleRevision(Refused):
    pass


class Overloaded(Refused):
    pass
