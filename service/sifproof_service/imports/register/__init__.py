"""Tables of devices and of SIFs."""
