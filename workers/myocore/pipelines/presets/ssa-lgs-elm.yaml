title: SSA, LGS and ELM
description: Singular-spectrum statistics and local-graph histograms, selected by NCA, then an ELM.
citation: >-
  Tyagi, T. Surface Electromyogram Signal Classification for Gesture Recognition using Extreme
  Learning and Singular Spectrum Analysis. Master of Technology dissertation, Delhi Technological
  University, 2023.
spec:
  protocol: {kind: within-session}
  normalize: peak
  window_ms: 250
  features: [SSA, LGS, SSA+LGS]
  scale: standard
  transforms: [[NCA]]
  classifiers: [ELM]
