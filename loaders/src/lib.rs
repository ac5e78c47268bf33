//! IFC files to models, and models to ifcOWL and STEP.
