//! How a run ends, as an exit code and as the `status` of the JSON output.

use talplan::ErrorKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Solved,
    Valid,
    /// Any other success.
    Ok,
    Invalid,
    Failed(ErrorKind),
    /// By this signal, before there was a result.
    Interrupted(i32),
}

/// For `--help` and the man page.
pub const CODES: &str = "\
Exit codes:
  0         A plan was found, or the check passed
  1         The plan given to `validate` is invalid
  2         Bad input or usage, or the output cannot be written
  10        Proved unsolvable
  11        No plan found under these rules, or by an incomplete search
  12, 13    Out of time, out of memory
  14        Valid PDDL that is not supported
  70        Internal error
  130, 143  SIGINT or SIGTERM came before any plan";

impl Status {
    pub fn code(self) -> i32 {
        self.code_and_name().0
    }

    pub fn name(self) -> &'static str {
        self.code_and_name().1
    }

    fn code_and_name(self) -> (i32, &'static str) {
        match self {
            Status::Solved => (0, "solved"),
            Status::Valid => (0, "valid"),
            Status::Ok => (0, "ok"),
            Status::Invalid => (1, "invalid"),
            Status::Failed(ErrorKind::BadInput) => (2, "bad-input"),
            Status::Failed(ErrorKind::Unsolvable) => (10, "unsolvable"),
            Status::Failed(ErrorKind::NoPlan) => (11, "no-plan"),
            Status::Failed(ErrorKind::OutOfTime) => (12, "out-of-time"),
            Status::Failed(ErrorKind::OutOfMemory) => (13, "out-of-memory"),
            Status::Failed(ErrorKind::Unsupported) => (14, "unsupported"),
            Status::Failed(_) => (70, "internal-error"),
            Status::Interrupted(signal) => (128 + signal, "interrupted"),
        }
    }
}
