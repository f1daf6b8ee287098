"""What a problem and a plan are, and which plans are legal."""
