//! What the walls, the terminals and the perfect conductors fix, for each entity of the geometry.

use std::collections::{BTreeMap, BTreeSet};

use cotree_geometry::Face;

use crate::model::conductors::{Conductor, find_conductors};
use crate::model::equipotentials::{Equipotentials, Role};
use crate::model::faces::{Condition, Faces};
use crate::model::pieces::{Piece, find_pieces, refuse_handles};
use crate::problem::description::{Problem, Wall};
use crate::problem::drive::Drive;
use crate::problem::input_error::{InputError, Subject};

pub(crate) struct Boundary {
    /// For each entity, the piece that it lies on.
    pub(crate) piece_of: Vec<Option<u32>>,
    /// The piece that holds the terminals comes first. If all walls are magnetic, a single vertex stands
    /// in as the only piece.
    pub(crate) pieces: Vec<Piece>,
    /// For each entity: whether it has A × n = 0, or is its piece's vertex. The tree starts here.
    pub(crate) is_root: Vec<bool>,
    /// For each entity, the first terminal that it lies on, or that a perfect conductor joins it to.
    pub(crate) terminal_of: Vec<Option<u32>>,
    /// The equipotentials of step 1.
    pub(crate) scalar: Equipotentials,
    /// The equipotentials of the potentials whose gradients lie in the edge space.
    pub(crate) gauge: Equipotentials,
    /// Whether a ground terminal or a metal wall fixes φ.
    pub(crate) grounded: bool,
    pub(crate) has_metal: bool,
    /// The equipotentials of the metal walls that float.
    pub(crate) floating_metal: Vec<u32>,
    pub(crate) conductors: Vec<Conductor>,
    /// The surface of each conductor that a wall joins to ground. Step 2 could send current along that
    /// wall, so the conductor is a port of its own, which is left open. These ports come last.
    pub(crate) open_conductors: Vec<usize>,
    /// Why a current cannot return to ground, if it cannot. Only capacitances at 0 Hz exist then.
    pub(crate) missing_return: Option<InputError>,
}

impl Boundary {
    pub(crate) fn new(problem: &Problem, faces: &Faces) -> Result<Self, InputError> {
        let bodies = problem.geometry.bodies();
        let (conductors, mut fixed) = (find_conductors(bodies, faces), faces.fixed(bodies));
        refuse_handles(bodies, &fixed)?;
        // With nothing else to be ground, a conductor on the wall is the best reference.
        let first = conductors.first().filter(|_| {
            faces.pinned(bodies).len()
                == faces.iter().filter(|(_, of)| matches!(of, Condition::Conductor(_))).count()
        });
        if let Some(at) = first.and_then(|first| {
            fixed.iter().position(|&face| bodies.face_vertex(face) == first.vertex)
        }) {
            fixed.swap(0, at);
        }
        let (mut piece_of, mut pieces) = find_pieces(bodies, &fixed);
        if pieces.is_empty() {
            pieces.push(Piece { vertex: bodies.vertex(0) });
            piece_of[pieces[0].vertex] = Some(0);
        }

        let (mut gauge, mut is_root) =
            (Equipotentials::new(piece_of.len()), vec![false; piece_of.len()]);
        let pinned = faces.pinned(bodies).into_iter().flat_map(|face| bodies.face_entities(face));
        // Pieces with A × n = 0 come first, so a piece's number is its equipotential's.
        for entity in pinned.chain([pieces[0].vertex]) {
            let piece = piece_of[entity].expect("pinned faces are fixed faces");
            for missing in gauge.roles.len()..=piece as usize {
                gauge.push(Role::Floating(pieces[missing].vertex));
            }
            (gauge.of_entity[entity], is_root[entity]) = (Some(piece), true);
        }
        pieces.iter().for_each(|piece| is_root[piece.vertex] = true);

        let has_metal = faces.of_wall(Wall::Metal).next().is_some();
        let mut boundary = Self {
            terminal_of: mark_terminals(problem, faces)?,
            scalar: Equipotentials::new(piece_of.len()),
            grounded: has_metal || problem.terminals.iter().any(|of| of.drive == Drive::Ground),
            floating_metal: Vec::new(),
            open_conductors: Vec::new(),
            missing_return: None,
            piece_of,
            pieces,
            is_root,
            gauge,
            has_metal,
            conductors,
        };
        let has_terminal_ports = boundary.add_terminals(problem)?;
        let has_ports = has_terminal_ports
            || problem.places().next().is_some()
            || boundary.conductors.iter().any(|conductor| conductor.wall_contacts > 0);
        if has_ports {
            boundary.missing_return =
                boundary.find_missing_return(problem, faces, has_terminal_ports);
        }
        if let Some(error) = &boundary.missing_return
            && (!has_terminal_ports || problem.places().next().is_some())
        {
            return Err(error.clone());
        }
        boundary.add_metal(problem, faces, has_ports);
        boundary.add_conductors(problem)?;
        if !boundary.scalar.of_entity.contains(&Some(0)) {
            boundary.scalar.of_entity[boundary.pieces[0].vertex] = Some(0);
        }
        Ok(boundary)
    }

    /// Gives the terminals their equipotentials, and tells whether any is a port.
    fn add_terminals(&mut self, problem: &Problem) -> Result<bool, InputError> {
        let mut of_terminal = Vec::new();
        for (index, terminal) in problem.terminals.iter().enumerate() {
            if terminal.drive != Drive::Ground && !self.grounded {
                let message = format!(
                    "no ground: the voltage of terminal \"{}\" has no reference; add a terminal with \
                     ground = true, or a metal or an open wall",
                    terminal.name
                );
                return Err(InputError::new(Subject::Terminal(index), message));
            }
            let role = Role::Port(self.scalar.roles.len() - 1);
            of_terminal.push(if terminal.drive == Drive::Ground {
                0
            } else {
                self.scalar.push(role)
            });
        }
        let of_entity = self.terminal_of.iter().map(|of| of.map(|of| of_terminal[of as usize]));
        self.scalar.of_entity = of_entity.collect();
        Ok(self.scalar.roles.len() > 1)
    }

    /// A port's current returns along the walls, so they must join all terminals to ground.
    fn find_missing_return(
        &self,
        problem: &Problem,
        faces: &Faces,
        has_terminal_ports: bool,
    ) -> Option<InputError> {
        let (bodies, terminals) = (problem.geometry.bodies(), &problem.terminals);
        let is_apart = |face: Face| self.piece_of[bodies.face_vertex(face)] != Some(0);
        let reaches_ground = terminals.iter().any(|terminal| terminal.drive == Drive::Ground)
            || !faces.of_wall(Wall::Metal).all(is_apart);
        let stranded =
            (terminals.iter().position(|of| of.faces.iter().any(|&face| is_apart(face))))
                .or(terminals.iter().position(|of| !reaches_ground && of.drive != Drive::Ground));
        if let Some(index) = stranded {
            let message = format!(
                "the current of terminal \"{}\" has no return path: magnetic walls, or the model itself, \
                 part it from ground or from another terminal. That gives only capacitances at 0 Hz, \
                 between conductors that nothing joins. Join them by an insulating, a-dirichlet or metal \
                 wall, or drive the part by a port",
                terminals[index].name
            );
            return Some(InputError::new(Subject::Terminal(index), message));
        }
        let mut inner_metal = faces.of_wall(Wall::Metal).filter(|&face| !bodies.is_outer(face));
        (has_terminal_ports && inner_metal.any(is_apart)).then(|| {
            let message = "a metal surface inside the model is grounded, but its current has no return \
                           path, because no wall joins it to the terminals. That gives only capacitances \
                           at 0 Hz. Join it to a wall, or make it a conductor, which floats";
            InputError::new(Subject::Walls, message)
        })
    }

    /// Metal that no wall joins to the ports' ground cannot return their current, so its potential
    /// floats. Where only capacitances are asked for, no current flows, and all metal is ground.
    fn add_metal(&mut self, problem: &Problem, faces: &Faces, has_ports: bool) {
        let (bodies, mut of_piece) = (problem.geometry.bodies(), BTreeMap::new());
        for face in faces.of_wall(Wall::Metal) {
            let vertex = bodies.face_vertex(face);
            let equipotential = match self.piece_of[vertex] {
                Some(piece) if piece > 0 && has_ports && self.missing_return.is_none() => *of_piece
                    .entry(piece)
                    .or_insert_with(|| self.scalar.push(Role::Floating(vertex))),
                _ => 0,
            };
            self.scalar.assign(&bodies.face_entities(face), equipotential);
        }
        self.floating_metal = of_piece.into_values().collect();
    }

    fn add_conductors(&mut self, problem: &Problem) -> Result<(), InputError> {
        let terminal_ports =
            problem.terminals.iter().filter(|of| of.drive != Drive::Ground).count();
        let first_port = terminal_ports + problem.windings.len() + problem.places().count();
        for conductor in &self.conductors {
            let refuse = |fault: &str| {
                let message =
                    format!("conductor \"{}\" {fault}", problem.surfaces[conductor.surface].name);
                Err(InputError::new(Subject::Surface(conductor.surface), message))
            };
            let entities = || conductor.entities.iter();
            let touched: BTreeSet<u32> =
                entities().filter_map(|&at| self.scalar.of_entity[at]).collect();
            let piece = self.piece_of[conductor.vertex];
            let on_piece = self
                .is_root
                .iter()
                .zip(&self.piece_of)
                .filter(|(root, of)| **root && **of == piece);
            let is_alone =
                conductor.wall_contacts == 0 || on_piece.count() == conductor.entities.len();
            let equipotential = match touched.first() {
                Some(_) if touched.len() > 1 => {
                    return refuse(
                        "joins a terminal to another or to ground, which shorts them; make it a sheet, \
                         or drive it by ports",
                    );
                }
                Some(&joined) => joined,
                None if piece == Some(0) && !self.scalar.of_entity.contains(&Some(0)) => 0,
                None if is_alone || self.missing_return.is_some() => {
                    self.scalar.push(Role::Floating(conductor.vertex))
                }
                None if piece == Some(0) => {
                    self.open_conductors.push(conductor.surface);
                    self.scalar.push(Role::Port(first_port + self.open_conductors.len() - 1))
                }
                None => {
                    return refuse(
                        "shares an insulating wall with another conductor, and no wall joins the two to \
                         ground; make that wall magnetic",
                    );
                }
            };
            self.scalar.assign(&conductor.entities, equipotential);
            let terminal = entities().find_map(|&entity| self.terminal_of[entity]);
            entities().for_each(|&at| self.terminal_of[at] = self.terminal_of[at].or(terminal));
        }
        Ok(())
    }
}

fn mark_terminals(problem: &Problem, faces: &Faces) -> Result<Vec<Option<u32>>, InputError> {
    let (bodies, terminals) = (problem.geometry.bodies(), &problem.terminals);
    let is_port = |index: usize| terminals[index].drive != Drive::Ground;
    let short = |index: usize, other: String| {
        let message = format!(
            "terminal \"{}\" touches {other}, which shorts them; keep them apart, for instance by \
             giving the terminal a region",
            terminals[index].name
        );
        InputError::new(Subject::Terminal(index), message)
    };
    let mut terminal_of = vec![None; bodies.entity_count()];
    for (index, terminal) in terminals.iter().enumerate() {
        for entity in terminal.faces.iter().flat_map(|&face| bodies.face_entities(face)) {
            let first = *terminal_of[entity].get_or_insert(index as u32) as usize;
            if first != index && (is_port(first) || is_port(index)) {
                return Err(short(index, format!("terminal \"{}\"", terminals[first].name)));
            }
        }
    }
    let on_metal = faces.of_wall(Wall::Metal).flat_map(|face| bodies.face_entities(face));
    match on_metal.filter_map(|entity| terminal_of[entity]).find(|&index| is_port(index as usize)) {
        Some(index) => Err(short(index as usize, "a metal wall".into())),
        None => Ok(terminal_of),
    }
}
