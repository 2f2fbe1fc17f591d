"""From each subject's answer to one answer for them all. The subject is the unit throughout."""
