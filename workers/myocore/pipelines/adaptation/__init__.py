"""Using calibration trials to adapt the training trials to a new session or person."""
