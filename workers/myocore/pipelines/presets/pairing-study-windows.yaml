title: Pairing study, by window
description: The pairing study at each of its nine window lengths.
extends: pairing-study
spec:
  window_ms: {sweep: [100, 250, 500, 750, 1000, 1250, 1500, 1750, 2000]}
