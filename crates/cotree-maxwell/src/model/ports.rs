//! The one type of port that the solver knows.
//!
//! Terminals, windings and the problem's ports are ports that the user drives. A lumped part is a port
//! too: it is solved for like the others, and then closed by its impedance in the small matrix between
//! the ports. So the operators never hold an inductance or a capacitance that could resonate.

use cotree_linalg::C64;

use crate::model::sites::Site;
use crate::problem::description::Problem;
use crate::problem::drive::Drive;
use crate::problem::input_error::Subject;
use crate::problem::port::Strap;

/// How a port acts on the fields.
pub(crate) enum Feed {
    /// By the potential of an equipotential.
    Terminal,
    /// By the current in this winding.
    Winding(usize),
    /// By a voltage in series with metal, or by a current across a gap.
    Site(Site),
}

/// What is joined to a port.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Ending {
    /// The user's source. These ports come first, and only they are in the results' matrices.
    Driven(Drive),
    /// This lumped part.
    Lumped(usize),
    /// Nothing, so that no current flows.
    Open,
}

pub(crate) struct ModelPort {
    pub(crate) subject: Subject,
    pub(crate) name: String,
    pub(crate) feed: Feed,
    pub(crate) ending: Ending,
}

impl ModelPort {
    /// Whether its unit excitation is a voltage, and not a current. That need not be how the user
    /// drives it.
    pub(crate) fn by_voltage(&self) -> bool {
        match &self.feed {
            Feed::Terminal => true,
            Feed::Winding(_) => false,
            Feed::Site(site) => site.in_metal,
        }
    }

    pub(crate) fn site(&self) -> Option<&Site> {
        match &self.feed {
            Feed::Site(site) => Some(site),
            _ => None,
        }
    }

    pub(crate) fn is_in_metal(&self) -> bool {
        self.site().is_some_and(|site| site.in_metal)
    }

    /// Its site, if it lies across a gap.
    pub(crate) fn gap(&self) -> Option<&Site> {
        self.site().filter(|site| !site.in_metal)
    }

    pub(crate) fn strap<'p>(&self, problem: &'p Problem) -> Option<&'p Strap> {
        match self.subject {
            Subject::Port(port) => problem.ports[port].strap.as_ref(),
            _ => None,
        }
    }

    /// Whether its current is prescribed, and not its voltage.
    pub(crate) fn has_given_current(&self) -> bool {
        !matches!(self.ending, Ending::Driven(Drive::Voltage(_)))
    }

    /// The voltage or the current that the user prescribes.
    pub(crate) fn given(&self) -> C64 {
        match self.ending {
            Ending::Driven(drive) => drive.value(),
            _ => C64::ZERO,
        }
    }

    /// The constant resistance in series with it, which the fields do not hold.
    pub(crate) fn resistance(&self, problem: &Problem) -> f64 {
        match self.feed {
            Feed::Winding(winding) => problem.windings[winding].resistance,
            _ => 0.0,
        }
    }

    /// Its kind and its name, for messages.
    pub(crate) fn title(&self) -> String {
        title(self.subject, &self.name)
    }
}

pub(crate) fn title(subject: Subject, name: &str) -> String {
    let kind = match subject {
        Subject::Terminal(_) => "terminal",
        Subject::Winding(_) => "winding",
        Subject::Lumped(_) => "lumped part",
        Subject::Surface(_) => "conductor",
        _ => "port",
    };
    format!("{kind} \"{name}\"")
}
