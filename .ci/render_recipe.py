"""Render the conda recipe with rattler-build's own parser, and print what it would require."""

from pathlib import Path

from rattler_build import Stage0Recipe, VariantConfig

(variant,) = Stage0Recipe.from_yaml(Path("conda/recipe.yaml").read_text()).render(VariantConfig())
recipe = variant.recipe.to_dict()
if recipe["build"]["noarch"] != "python":
    raise SystemExit("The recipe is not noarch: python.")
print(recipe["package"], recipe["requirements"])
