"""Which pipeline is best, how sure that is, and why. The subject is the unit throughout."""
