# A law of your own, as a formula:  flatdisk simulate examples/formula_law.yaml
# Alignment's pull fades with the wobble, and it stalls. The logarithm keeps the pull up.
/**:
  ros__parameters:
    base: passive
    control:
      law: log_alignment
      objectives:
        log_alignment: 10 * log(w2^2 + w3^2 + 1e-4) + P
