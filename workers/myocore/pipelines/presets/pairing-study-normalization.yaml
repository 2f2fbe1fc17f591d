title: Pairing study, by normalisation
description: The pairing study's four normalisations, on the features and classifiers it used for them.
extends: pairing-study
spec:
  normalize: {sweep: [none, [0, 1], [-1, 1], [-2, 2]]}
  features: [RMS, IEMG, MAV, WL, LOG]
  classifiers: [LR, LDA, QDA]
