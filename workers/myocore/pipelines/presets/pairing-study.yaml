title: Pairing study
description: Twelve classic features against ten classifiers, on long windows and unscaled columns.
citation: >-
  Asfour, M.; Menon, C.; Jiang, X. Feature–Classifier Pairing Compatibility for sEMG Signals in Hand
  Gesture Recognition under Joint Effects of Processing Procedures. Bioengineering 2022, 9, 634.
  https://doi.org/10.3390/bioengineering9110634
spec:
  protocol: {kind: within-session}
  trim_ms: 1000
  normalize: [-1, 1]
  window_ms: 1250
  features: [RMS, IEMG, MAV, WL, LOG, SSI, VAR, WA, SSC, SKW, KURT, HIST]
  scale: none
  classifiers: [LR, LDA, {SVM-LIN: {max_iter: 200000}}, QDA, NB, DT, KNN, RF, GB, SVM-RBF]
