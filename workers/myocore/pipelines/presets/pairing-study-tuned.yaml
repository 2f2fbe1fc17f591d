title: Pairing study, tuned
description: The pairing study with its grids searched inside each fold's training repetitions. Slow.
extends: pairing-study
spec:
  classifiers:
    - LR
    - LDA
    - SVM-LIN: {C: {tune: [0.1, 1, 5, 25, 45, 65, 85, 105, 125, 145]}, max_iter: 200000}
    - QDA
    - NB
    - DT: {ccp_alpha: {tune: [0, 0.01, 0.02, 0.03, 0.04, 0.05]}, min_samples_split: {tune: [5, 10, 15]}}
    # The paper's grid also lists the Minkowski and Euclidean metrics, which are the same one.
    - KNN: {k: {tune: [5, 10, 15]}, weights: {tune: [uniform, distance]}}
    - RF: {ccp_alpha: {tune: [0, 0.01, 0.02, 0.03, 0.04, 0.05]}, n_estimators: {tune: [25, 50]}}
    - GB-EXACT: {ccp_alpha: {tune: [0, 0.0025, 0.005, 0.0075, 0.01, 0.0125]}, n_estimators: {tune: [25, 50]}}
    - SVM-RBF: {C: {tune: [0.1, 1, 10, 20, 30, 40, 50, 60, 70, 80, 90]}}
