"""What the report says and draws of each appraisal, with one module for each.

An appraisal's record in `_appraisals` names its module, which has:

- a `sentence` for its summary, whose values are the appraisal's attributes, and one for each of
  its errors that names an option;
- ``draw(axes, result, found)``, its figure, which gets the axes of one panel or a sequence;
- ``check(values, result, answer)``, its row in the table of tests, from the values of its summary.

It may also have:

- ``methods(settings)``, its sentence in the methods paragraph;
- ``entry(found)``, what result.json keeps beside its summary and its settings;
- ``save_further_figures(found, folder)``.
"""
