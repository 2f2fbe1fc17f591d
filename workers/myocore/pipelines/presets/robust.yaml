title: Robust
description: >-
  For another day or a band that is put on again. It bears a turned ring, a reversed lead, a changed
  gain and a dead channel, with nothing to tune.
citation: MyoBench's own pipeline.
spec:
  protocol: {kind: within-session}
  normalize: peak
  window_ms: 250
  augment: [turn, gain]
  features: [BANDAMP+COUPLING]
  # BLEND scales its columns itself, so a scaler would only slow each decision.
  scale: none
  transforms: [[]]
  classifiers: [BLEND]
