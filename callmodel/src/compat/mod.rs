//! Released names that the model no longer uses, as thin views of what it does use.

pub mod bcsm;
