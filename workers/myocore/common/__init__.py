"""What every stage uses: errors, wording, natural order, YAML, and this machine's cores."""
