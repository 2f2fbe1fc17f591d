title: SSA, LGS and ELM, whole window
description: SSA, LGS and ELM, with the statistics taken over the whole window instead of 20 snippets.
extends: ssa-lgs-elm
spec:
  features: [{SSA: {snippets: 1}}, LGS, {SSA+LGS: {snippets: 1}}]
