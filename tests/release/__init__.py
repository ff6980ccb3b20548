"""What users of earlier releases rely on."""
