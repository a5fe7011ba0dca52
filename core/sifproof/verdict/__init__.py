"""From figures to a SIL: the failure measure, the architecture and the systematic capability."""
