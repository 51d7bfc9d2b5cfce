using System.Globalization;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace LabCkf.Runs;

/// <summary>Makes Skia's SVG small, scalable, editable, and safe to put beside others in a page.</summary>
internal static partial class SvgCleaner
{
    private static readonly XNamespace Svg = "http://www.w3.org/2000/svg";

    /// <param name="originals">
    /// The figure's texts, by what was drawn for them. A viewer may have the characters that our typeface lacks.
    /// </param>
    public static string Clean(Stream skiaSvg, double widthMillimetres, ILookup<string, string> originals)
    {
        XElement root = XElement.Load(skiaSvg);
        root.Attributes().Where(attribute => attribute.Name.Namespace == XNamespace.Xmlns).Remove();
        (double width, double height) = ((double)root.Attribute("width")!, (double)root.Attribute("height")!);
        root.SetAttributeValue("viewBox", FormattableString.Invariant($"0 0 {width} {height}"));
        root.SetAttributeValue("width", FormattableString.Invariant($"{widthMillimetres}mm"));
        root.SetAttributeValue("height", FormattableString.Invariant($"{widthMillimetres * height / width:0.##}mm"));
        root.SetAttributeValue("font-family", FigureFont.SvgFamilies);
        root.SetAttributeValue("role", "img");
        root.Descendants()
            .Where(mark =>
                (string?)mark.Attribute("fill-opacity") == "0" || (string?)mark.Attribute("stroke-opacity") == "0"
            )
            .Remove();
        foreach (XElement text in root.Descendants(Svg + "text"))
        {
            RestoreText(text, originals);
        }

        ReplaceClipPaths(root);
        GroupCircles(root);
        foreach (
            XAttribute attribute in root.Descendants()
                .Attributes()
                .Where(attribute => attribute.Name.LocalName is "d" or "cx" or "cy")
        )
        {
            attribute.Value = SpareDigits().Replace(attribute.Value, "");
        }

        return root.ToString(SaveOptions.DisableFormatting);
    }

    // Skia places every letter, which looks ragged in any other typeface and cannot be edited.
    private static void RestoreText(XElement text, ILookup<string, string> originals)
    {
        string drawn = text.Value.Trim();
        text.Value =
            originals[drawn].Distinct().ToArray() is [var only] && only.All(XmlConvert.IsXmlChar)
                ? only.ReplaceLineEndings(" ")
                : drawn;
        text.SetAttributeValue("font-family", null);
        foreach (XAttribute position in text.Attributes().Where(attribute => attribute.Name.LocalName is "x" or "y"))
        {
            position.Value = position.Value.Split(',')[0];
        }
    }

    // A clip path is found by an id, and ids clash between the figures of a page.
    // One nested svg clips the data without; the legend needs none.
    private static void ReplaceClipPaths(XElement root)
    {
        XElement? area = null;
        foreach (XElement clip in root.Descendants(Svg + "clipPath").ToArray())
        {
            XElement box = clip.Elements().Single(),
                group = clip.ElementsAfterSelf().First();
            string[] names = ["x", "y", "width", "height"],
                sides = [.. names.Select(name => (string?)box.Attribute(name) ?? "0")];
            string viewBox = string.Join(' ', sides);
            if (area is null)
            {
                area = new XElement(
                    Svg + "svg",
                    names.Zip(sides, (name, side) => new XAttribute(name, side)),
                    new XAttribute("viewBox", viewBox)
                );
                clip.AddBeforeSelf(area);
            }

            clip.Remove();
            group.RemoveAttributes();
            if (area.Attribute("viewBox")!.Value == viewBox)
            {
                group.Remove();
                area.Add(group);
            }
        }
    }

    // A cloud would otherwise repeat its colour thousands of times.
    private static void GroupCircles(XElement root)
    {
        foreach (XElement parent in root.Descendants(Svg + "ellipse").Select(mark => mark.Parent!).Distinct().ToArray())
        {
            var children = new List<XElement>();
            string? lastStyle = null;
            foreach (XElement mark in parent.Elements())
            {
                if (mark.Name != Svg + "ellipse")
                {
                    children.Add(mark);
                    lastStyle = null;
                    continue;
                }

                XAttribute[] paint =
                [
                    .. mark.Attributes()
                        .Where(attribute => attribute.Name.LocalName is not ("cx" or "cy" or "rx" or "ry")),
                ];
                string style = string.Join(' ', paint.Select(attribute => attribute.Value));
                if (style != lastStyle)
                {
                    children.Add(new XElement(Svg + "g", paint));
                    lastStyle = style;
                }

                var radius = new XAttribute(
                    "r",
                    ((double)mark.Attribute("rx")!).ToString("0.##", CultureInfo.InvariantCulture)
                );
                children[^1].Add(new XElement(Svg + "circle", mark.Attribute("cx"), mark.Attribute("cy"), radius));
            }

            parent.ReplaceNodes(children);
        }
    }

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex SpareDigits();
}
