# Controls to add to the built-in ones. Start the server with CC_CONTROLS_FILE=configs/controls.yaml.
controls:
  # Stops two types of run, and any transition whose edge has "control": "deploy.production".
  - key: deploy.production
    label: Production deployments
    supported_scopes: [global, workspace]
    operation_types: [deploy.production, deploy.rollback]
    affected_surfaces: [Release pipeline, Deploy button]

  # Covers no run: services check it themselves, before they send.
  - key: mail.bulk
    label: Bulk mail
    supported_scopes: [global]
    affected_surfaces:
      - Newsletter sender
      - Billing reminders
    default_state: enabled
