//! The events of the parser that serde_yaml is built on, with the positions that serde_yaml keeps
//! to itself.

use std::ffi::CStr;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

#[derive(Debug, PartialEq)]
pub(super) enum Kind {
    Document,
    Scalar(String),
    Alias,
    List,
    Map,
    /// Of a list or a map.
    End,
    Other,
}

#[derive(Debug)]
pub(super) struct Event {
    pub(super) kind: Kind,
    /// The name that a value is given, or that an alias refers to.
    pub(super) anchor: Option<String>,
    /// Where it begins: the byte, and the line and column from 1.
    pub(super) start: usize,
    pub(super) position: (usize, usize),
}

/// Ends at the first mistake, which serde_yaml then meets and words.
pub(super) struct Events<'a> {
    /// On the heap, and owned. It points to itself, and moving or reborrowing a `Box` would
    /// invalidate those pointers.
    parser: *mut unsafe_libyaml::yaml_parser_t,
    text: PhantomData<&'a str>,
}

impl<'a> Events<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let room = Box::<unsafe_libyaml::yaml_parser_t>::new_uninit();
        let parser = Box::into_raw(room).cast::<unsafe_libyaml::yaml_parser_t>();
        // SAFETY: the parser is initialised before it is used, is reached only through this
        // pointer, and does not outlive the text.
        unsafe {
            // It can fail only by running out of memory, which aborts.
            let _ = unsafe_libyaml::yaml_parser_initialize(parser);
            unsafe_libyaml::yaml_parser_set_encoding(parser, unsafe_libyaml::YAML_UTF8_ENCODING);
            unsafe_libyaml::yaml_parser_set_input_string(parser, text.as_ptr(), text.len() as u64);
        }
        Self {
            parser,
            text: PhantomData,
        }
    }
}

impl Iterator for Events<'_> {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        let mut room = MaybeUninit::<unsafe_libyaml::yaml_event_t>::uninit();
        // SAFETY: a successful call fills in the event, whose type says which part of its union is
        // valid. Its strings are copied before it is deleted. After a mistake or the end, the
        // parser gives an event of no type.
        unsafe {
            if unsafe_libyaml::yaml_parser_parse(self.parser, room.as_mut_ptr()).fail {
                return None;
            }
            let event = room.assume_init_mut();
            let (kind, anchor) = match event.type_ {
                unsafe_libyaml::YAML_NO_EVENT | unsafe_libyaml::YAML_STREAM_END_EVENT => {
                    return None;
                }
                unsafe_libyaml::YAML_DOCUMENT_START_EVENT => (Kind::Document, std::ptr::null_mut()),
                unsafe_libyaml::YAML_ALIAS_EVENT => (Kind::Alias, event.data.alias.anchor),
                unsafe_libyaml::YAML_SCALAR_EVENT => {
                    let bytes = std::slice::from_raw_parts(
                        event.data.scalar.value,
                        event.data.scalar.length as usize,
                    );
                    (
                        Kind::Scalar(String::from_utf8_lossy(bytes).into_owned()),
                        event.data.scalar.anchor,
                    )
                }
                unsafe_libyaml::YAML_SEQUENCE_START_EVENT => {
                    (Kind::List, event.data.sequence_start.anchor)
                }
                unsafe_libyaml::YAML_MAPPING_START_EVENT => {
                    (Kind::Map, event.data.mapping_start.anchor)
                }
                unsafe_libyaml::YAML_SEQUENCE_END_EVENT
                | unsafe_libyaml::YAML_MAPPING_END_EVENT => (Kind::End, std::ptr::null_mut()),
                _ => (Kind::Other, std::ptr::null_mut()),
            };
            let anchor = (!anchor.is_null())
                .then(|| CStr::from_ptr(anchor.cast()).to_string_lossy().into_owned());
            let mark = event.start_mark;
            unsafe_libyaml::yaml_event_delete(event);
            Some(Event {
                kind,
                anchor,
                start: mark.index as usize,
                position: (mark.line as usize + 1, mark.column as usize + 1),
            })
        }
    }
}

impl Drop for Events<'_> {
    fn drop(&mut self) {
        // SAFETY: `new` allocated it as such a box and initialised it, and it is not used again.
        unsafe {
            unsafe_libyaml::yaml_parser_delete(self.parser);
            drop(Box::from_raw(
                self.parser
                    .cast::<MaybeUninit<unsafe_libyaml::yaml_parser_t>>(),
            ));
        }
    }
}
