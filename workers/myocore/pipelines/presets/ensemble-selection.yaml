title: Ensemble selection
description: Hundreds of features a channel, cut down by four rankers in agreement, then CatBoost.
citation: >-
  Enhancing sEMG-Based Static Hand Gesture Recognition Using Machine Learning Approach.
  Chapter 3 of a longer work.
spec:
  protocol: {kind: within-session}
  filters:
    - bandpass: {low_hz: 5, high_hz: 500, order: 3}
    - notch: {hz: 50}
  normalize: peak
  window_ms: 300
  stride_ms: 150
  features: [TSBANK]
  scale: minmax
  transforms: [[ENSEMBLE]]
  classifiers: [CATBOOST, LDA, {KNN: {k: {sweep: [3, 5]}}}]
