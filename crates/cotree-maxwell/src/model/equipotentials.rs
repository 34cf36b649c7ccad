//! Sets of entities that each have one potential.

/// What decides the potential of an equipotential in [`Equipotentials`], or of an island.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// It is zero.
    Ground,
    /// The voltage of this port.
    Port(usize),
    /// No net current leaves it. The value is kept at the node of this vertex.
    Floating(usize),
}

/// Sets of entities that each have one potential, such as a terminal. The nodal functions of a set
/// are replaced by their sum.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Equipotentials {
    /// For each entity.
    pub(crate) of_entity: Vec<Option<u32>>,
    /// For each equipotential; the first is ground.
    pub(crate) roles: Vec<Role>,
}

impl Equipotentials {
    /// With ground alone, which has no entity yet.
    pub(crate) fn new(entities: usize) -> Self {
        Self { of_entity: vec![None; entities], roles: vec![Role::Ground] }
    }

    /// Adds an equipotential with no entity yet, and returns its number.
    pub(crate) fn push(&mut self, role: Role) -> u32 {
        self.roles.push(role);
        self.roles.len() as u32 - 1
    }

    pub(crate) fn assign(&mut self, entities: &[usize], equipotential: u32) {
        entities.iter().for_each(|&entity| self.of_entity[entity] = Some(equipotential));
    }
}
