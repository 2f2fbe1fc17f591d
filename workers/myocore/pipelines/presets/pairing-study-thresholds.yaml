title: Pairing study, by threshold
description: WA, SSC and HIST at the paper's settings, against settings tuned for each subject and fold.
extends: pairing-study
spec:
  features:
    - WA
    - WA: {threshold: {tune: [0.065, 0.002, 0.005, 0.01, 0.02, 0.04, 0.1, 0.2]}}
    - SSC
    - SSC: {threshold: {tune: [0.0066, 0.00001, 0.00003, 0.0001, 0.0003, 0.001, 0.003, 0.02]}}
    - HIST
    - HIST: {bins: {tune: [30, 10, 20, 40, 50]}}
  classifiers: [LR, LDA, QDA]
