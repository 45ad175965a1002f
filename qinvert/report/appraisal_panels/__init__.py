"""The drawings of the appraisals. Each reads only the tables and settings of its appraisal."""
