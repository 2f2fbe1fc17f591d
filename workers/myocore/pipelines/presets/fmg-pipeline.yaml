title: FMG pipeline
description: Raw FMG through FDA, PCA and supervised UMAP, against each step alone, across sessions.
citation: >-
  Asfour, M.; Menon, C.; Jiang, X. A Machine Learning Processing Pipeline for Reliable Hand Gesture
  Classification of FMG Signals with Stochastic Variance. Sensors 2021, 21, 1504.
  https://doi.org/10.3390/s21041504
spec:
  protocol: {kind: cross-session}
  normalize: peak
  window_ms: 67
  features: [RAW]
  scale: standard
  transforms: [[], [FDA], [PCA], [UMAP], [FDA, PCA, UMAP]]
  classifiers:
    - LDA
    - QDA
    - SVM-RBF
    - MLP: {learning_rate: 0.001, epochs: 30, batch: 1024, validation: 0.2}
    - KNN
