"""Reactors, clarifiers, aeration, controllers and sensors."""
