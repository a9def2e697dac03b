defaults:
  - schema
  - _self_
  - room: small
  - ap: grid
  - demand: poisson
  - channel: reuse
  - mac: none
  - blockage: auto
  - tilt: flat
  - movement: static
  - traffic: none
  - power: paper
  - allocator: flada
  - site: null
  - equipment: null

gamma: 0.5
beta: 0.8
drops: 20
seed: 1

hydra:
  help:
    template: |
      usage: flada run [-m] [KEY=VALUE ...]

      Run one configuration, or with -m every combination of comma-separated values.
      Tables go to results/runs/, and runs to MLflow.

        flada run gamma=0.9 allocator=flada-plus
        flada run -m gamma=0.1,0.5 room=small,large drops=20 hydra/launcher=joblib

      Groups and their options (add your own as conf/GROUP/NAME.yaml):

      $APP_CONFIG_GROUPS
      Keys and their values:

      $CONFIG
