"""Our own scikit-learn estimators. Parts import them lazily."""
