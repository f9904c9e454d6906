"""The reports of `identify`, `adjust` and `plan`. Each only shows a `Conclusion`."""
