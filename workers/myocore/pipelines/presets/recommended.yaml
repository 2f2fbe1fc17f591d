title: Recommended
description: Channel covariances and log amplitudes into a self-shrinking LDA, with nothing to tune.
citation: >-
  MyoBench's own pipeline. The tangent space and the log-Euclidean mean are as in pyRiemann's
  documentation, and the Ledoit-Wolf shrinkage is as in scikit-learn.
spec:
  protocol: {kind: within-session}
  normalize: peak
  window_ms: 250
  features: [LOGCOV+ENVCOV+LOGAMP]
  # SLDA scales its columns itself, so a scaler would only slow each decision.
  scale: none
  transforms: [[]]
  classifiers: [SLDA]
