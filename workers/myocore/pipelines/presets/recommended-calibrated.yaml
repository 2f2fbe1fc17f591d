title: Recommended, with calibration
extends: recommended
description: The recommended pipeline on a new day, given one repetition of each gesture. For a new person, choose cross-subject.
spec:
  protocol: {kind: cross-session, calibrate: 1}
  adapt: [recentre, rotate+recentre]
